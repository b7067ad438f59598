import json
import signal
from collections import namedtuple
from dataclasses import asdict

import pytest
from thresholds import tuning

import rangeroots as rr
from rangeroots.catalog import registry
from rangeroots.cli.main import main

pytest.register_assert_rewrite("support")

Ending = namedtuple("Ending", "status out err")


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """Python's handler for SIGINT. A background job starts without it, and OR-Tools' CpSolver removes it."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.fixture(autouse=True)
def untouched_globals(monkeypatch):
    """A test may define constraints and change limits and thresholds."""
    monkeypatch.setattr(registry, "_own", {})
    for name, value in asdict(rr.limits).items():
        monkeypatch.setattr(rr.limits, name, value)
    yield
    tuning.restore()


@pytest.fixture
def cli(capsys, tmp_path):
    """Runs the command line in this process. A Model or a dict among the arguments goes in as a file."""

    def call(*arguments):
        words = []
        for i, argument in enumerate(arguments):
            if isinstance(argument, rr.Model | dict):
                document = argument.to_dict() if isinstance(argument, rr.Model) else argument
                argument = tmp_path / f"argument{i}.json"
                argument.write_text(json.dumps(document))
            words.append(str(argument))
        return Ending(main(words), *capsys.readouterr())

    return call
