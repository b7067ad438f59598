"""Terms and constraints given on the command line."""

import argparse
from typing import Any

from rangeroots.base.errors import ModelError, brief, located
from rangeroots.formats import json_text
from rangeroots.languages.model_file.term_reader import Place, TermReader
from rangeroots.model import Model


def add_assumptions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="for this call only; or any constraint, as in a model file",
    )


def term_of(model: Model, text: str, flag: str) -> Any:
    """The name of a variable, or JSON as in a model file."""
    is_json = text.lstrip().startswith("{") and not model._data.declares(text)
    with located(flag):
        item = json_text.parse(text) if is_json else text
    return TermReader(model._data).read(item, Place(None, flag))


def assumptions(model: Model, args: argparse.Namespace) -> list[Any]:
    return [_assumption(model, text) for text in args.assume]


def _assumption(model: Model, text: str) -> Any:
    name, equals, value = text.rpartition("=")
    if text.lstrip().startswith("{") or not equals:
        return term_of(model, text, "--assume")
    variable = term_of(model, name, "--assume")
    with located("--assume"):
        if not isinstance(constant := json_text.parse(value), int | list):
            raise ModelError(f"expected an integer, true, false or a list after the =, not {brief(value)}")
        return variable == constant
