"""Serves one adapter over the checker's protocol."""

import json
import os
import sys

from rangeroots.checking.adapters import adapter_module
from rangeroots.checking.report import Unsupported


def serve(adapter: str, variant: str) -> None:
    replies = os.fdopen(os.dup(1), "w")
    # What a library prints must not mix with the replies.
    os.dup2(2, 1)
    module = adapter_module(adapter)
    for line in sys.stdin:
        try:
            reply = {"solutions": module.solutions(json.loads(line)["model"], variant)}
        except Unsupported:
            reply = {"unsupported": True}
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
