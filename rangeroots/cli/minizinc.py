"""The command `minizinc`."""

import argparse

from rangeroots.base.errors import printable
from rangeroots.cli.common import Status
from rangeroots.solving.table import backend_names


def flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["install"], help="write the solver's configuration")
    parser.add_argument("--folder", metavar="DIR", help="by default, where MiniZinc looks for it")


def minizinc(args: argparse.Namespace) -> Status:
    """make rangeroots a solver of MiniZinc"""
    from rangeroots.languages.minizinc.toolchain import install

    print(printable(str(install(args.folder, backend_names()))))
    return Status.ANSWERED
