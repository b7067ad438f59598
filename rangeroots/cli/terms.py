"""Terms and constraints given on the command line."""

import argparse
from typing import Any

from rangeroots.base.errors import ModelError, brief, located
from rangeroots.expressions.functions import flattened
from rangeroots.formats import json_text
from rangeroots.languages.model_file.term_reader import Place, TermReader
from rangeroots.model import Model


def add_assumptions(parser: argparse.ArgumentParser) -> None:
    purpose = "for this call only; or any constraint, as in a model file"
    parser.add_argument("--assume", action="append", default=[], metavar="NAME=VALUE", help=purpose)


def term_of(model: Model, text: str, flag: str) -> Any:
    """A variable as it is printed, or JSON as in a model file."""
    if (labelled := model._data.by_labels(text.strip())) is not None:
        return labelled
    is_json = text.lstrip().startswith("{") and not model._data.declares(text)
    with located(flag):
        item = json_text.parse(text) if is_json else text
    return TermReader(model._data).read(item, Place(None, flag))


def assumptions(model: Model, args: argparse.Namespace) -> list[Any]:
    return [_assumption(model, text) for text in args.assume]


def _assumption(model: Model, text: str) -> Any:
    # Both the name of a variable and that of its value may hold an equals sign.
    splits = [(text[:i], text[i + 1 :]) for i, sign in enumerate(text) if sign == "="]
    declared = [split for split in splits if model._data.declares(split[0].strip())]
    if not declared and (text.lstrip().startswith("{") or not splits):
        return term_of(model, text, "--assume")
    name, value = next((own for own in declared if own[0].rstrip().endswith("]")), (declared or splits)[-1])
    variable = term_of(model, name, "--assume")
    with located("--assume"):
        names = next((x.names for x in flattened([variable]) if x.names), None)
        if names and (value in names.texts or not value.lstrip().startswith("[")):
            return variable == (value if value in names.texts else value.strip())
        if not isinstance(constant := json_text.parse(value), int | list):
            raise ModelError(f"expected an integer, true, false or a list after the =, not {brief(value)}")
        return variable == constant
