"""The commands `export`, `decode` and `prove`."""

import argparse
import sys
from pathlib import Path

from rangeroots.base.errors import located, one_of
from rangeroots.cli import common
from rangeroots.cli.common import Status, print_result
from rangeroots.exporting.answers import decoded
from rangeroots.exporting.choice import FORMATS, WITH_OBJECTIVE, WRITTEN, export_lines, formula_in
from rangeroots.exporting.proofs import FILES
from rangeroots.formats.files import PathLike, read_text, refuse_overwriting, shown, write_text
from rangeroots.formats.solver_output import format_answered


def _protect_inputs(output: PathLike, args: argparse.Namespace) -> None:
    for source in (args.model, *args.data, *args.define):
        refuse_overwriting(output, source)


def export_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("--format", default="dimacs", metavar="|".join(WRITTEN))
    parser.add_argument("-o", "--output", metavar="FILE", help="by default, standard output")
    parser.add_argument("--annotate", action="store_true", help="label the clauses of each constraint")
    common.add_encoding(parser)


def export(args: argparse.Namespace) -> Status:
    """write the formula, for any solver or counter"""
    format, model = one_of("format", args.format, WRITTEN), common.model_of(args)
    if args.output not in (None, "-"):
        _protect_inputs(args.output, args)
    lines = export_lines(format, model._data, common.options(args), args.annotate, model._cache)
    sys.stdout.writelines(lines) if args.output in (None, "-") else write_text(args.output, lines)
    if (model._data.objective or model._data.soft) and format not in WITH_OBJECTIVE:
        common.tell("the objective is left out, with any penalties: --format wcnf keeps them")
    return Status.ANSWERED


def decode_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("answer", metavar="SOLVER_OUTPUT", help="what a solver printed for the export")
    parser.add_argument("--format", metavar="|".join(FORMATS), help="of the export; by default, as it seems")
    parser.add_argument("--annotate", action="store_true", help="if the export had it")
    common.add_encoding(parser)
    common.add_json(parser)


def decode(args: argparse.Namespace) -> Status:
    """read a SAT, MaxSAT, SMT, MIP or PB solver's answer as the model's values"""
    model = common.model_of(args)
    with located(shown(args.answer)):
        text = read_text(args.answer)
    format = args.format or format_answered(text)
    formula = formula_in(format, model._data, common.options(args), args.annotate)
    with located(shown(args.answer)):
        result = decoded(text, model._data, formula)
    print_result(model, result, args.json)
    return Status.OUT_OF_TIME if result.status == "unknown" else Status.ANSWERED


def prove_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, help=f"for {', '.join(FILES)}")
    common.add_solving(parser)
    common.add_json(parser)


def prove(args: argparse.Namespace) -> Status:
    """write a DRAT proof that there is no solution, or no better one"""
    model = common.model_of(args)
    for name in FILES:
        _protect_inputs(Path(args.output, name), args)
    result = model.prove(args.output, time_limit=common.time_left(), **common.options(args))
    print_result(model, result, args.json)
    common.tell(f"wrote {', '.join(FILES)} in {shown(args.output)}")
    return Status.ANSWERED


def compile_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True)
    common.add_projection(parser)
    common.add_time_limit(parser)


def compile(args: argparse.Namespace) -> Status:
    """save the circuit of the solutions, for `count --circuit` and `sample --circuit`"""
    model = common.model_of(args)
    _protect_inputs(args.output, args)
    model.save_circuit(args.output, common.projection(model, args.project), time_limit=common.time_left())
    return Status.ANSWERED
