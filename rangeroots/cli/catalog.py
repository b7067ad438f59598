"""The commands that read no model: `catalog`, `schema` and `minizinc`."""

import argparse
import json
from typing import Any

from rangeroots.base import printable
from rangeroots.catalog.instances import like_example
from rangeroots.catalog.notation import decomposition_of
from rangeroots.catalog.registry import definition_of, definitions
from rangeroots.cli import common
from rangeroots.cli.common import Status, print_json
from rangeroots.encoders.options import ENCODINGS
from rangeroots.exporting.formulas import Cnf
from rangeroots.expressions.definition import Definition, NoDecomposition
from rangeroots.formats.json_text import dumps
from rangeroots.languages.model_file.schema import model_schema
from rangeroots.languages.model_file.writer import write_model
from rangeroots.solving.settings import Settings
from rangeroots.solving.table import backend_names


def catalog_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="one constraint")
    common.add_json(parser)


def _summary(definition: Definition) -> dict[str, Any]:
    return {
        "name": definition.name,
        "signature": definition.signature,
        "meaning": definition.summary,
        "arguments": {name: kind.description for name, kind in definition.parameters},
    }


def details(definition: Definition) -> dict[str, Any]:
    data = like_example(definition)
    try:
        conjuncts = decomposition_of(definition)[1]
        formulas = {name: Cnf(data, Settings(encoding=name, presolve=False)) for name in ENCODINGS}
    except NoDecomposition:
        conjuncts, formulas = [], {}
    sizes = {name: {"variables": cnf.num_vars, "clauses": len(cnf.clauses)} for name, cnf in formulas.items()}
    return _summary(definition) | {
        "instance": repr(data.statements[0].constraint),
        "decomposition": conjuncts,
        "example": None if definition.example is None else repr(definition(*definition.example)),
        "model": write_model(data),
        "size": sizes,
    }


def _page(entry: dict[str, Any]) -> list[str]:
    return [
        entry["signature"],
        f"  {entry['meaning']}",
        "",
        "Arguments",
        *(f"  {name}: {kind}" for name, kind in entry["arguments"].items()),
        "",
        f"{'Decomposition' if entry['size'] else 'There is no decomposition'} of {entry['instance']}",
        *(f"  {'∧' if i else ' '} {conjunct}" for i, conjunct in enumerate(entry["decomposition"])),
        "",
        "Example",
        *([f"  {entry['example']} holds."] if entry["example"] else []),
        f"  In a model file: {dumps(entry['model']['constraints'][0])}",
        *(["", "Size of the encodings, for the variables above"] if entry["size"] else []),
        *(
            f"  {name:3}  {x['variables']} variables, {x['clauses']} clauses"
            for name, x in entry["size"].items()
        ),
    ]


def catalog(args: argparse.Namespace) -> Status:
    """list the constraints, or show one"""
    if args.name is not None:
        entry = details(definition_of(args.name))
        print_json(entry) if args.json else print("\n".join(map(printable, _page(entry))))
    elif args.json:
        print(dumps(list(map(_summary, definitions())), ascii_only=True))
    else:
        for definition in definitions():
            print(printable(f"{definition.signature:50} {definition.summary}"))
    return Status.ANSWERED


def schema(_: argparse.Namespace) -> Status:
    """print the JSON Schema of the model file"""
    print(json.dumps(model_schema(), indent=1))
    return Status.ANSWERED


def minizinc_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["install"], help="write the solver's configuration")
    parser.add_argument("--folder", metavar="DIR", help="by default, where MiniZinc looks for it")


def minizinc(args: argparse.Namespace) -> Status:
    """make rangeroots a solver of MiniZinc"""
    from rangeroots.languages.minizinc.toolchain import install

    print(printable(str(install(args.folder, backend_names()))))
    return Status.ANSWERED
