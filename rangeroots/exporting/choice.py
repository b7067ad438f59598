"""The formula that a format and its options stand for."""

from collections.abc import Iterator
from typing import TypeAlias

from rangeroots.base import Cache, ModelError, one_of
from rangeroots.counting.question import Question
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.exporting.linear import LinearFormula, LpFormula, OpbFormula
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.exporting.nnf import nnf_lines
from rangeroots.expressions.model_data import ModelData
from rangeroots.solving.settings import OF_CLAUSES, Options, Settings

FORMATS = ("dimacs", "wcnf", "smtlib", "lp", "opb")
WITH_OBJECTIVE = ("wcnf", "lp", "opb")

Export: TypeAlias = Cnf | BitVectorFormula | LinearFormula


def export_lines(
    format: str, data: ModelData, options: Options, annotate: bool, cache: Cache
) -> Iterator[str]:
    if one_of("format", format, (*FORMATS, "nnf")) != "nnf":
        return formula_in(format, data, options, annotate).lines()
    if annotate or any(options.get(name) not in (None, "auto") for name in OF_CLAUSES):
        raise ModelError("nnf is written from the circuit, and takes no options about clauses")
    return iter(list(nnf_lines(Question.of(data, cache, None, None, {}, options))))


def formula_in(format: str, data: ModelData, options: Options, annotate: bool = False) -> Export:
    is_smtlib, encoding = one_of("format", format, FORMATS) == "smtlib", options.get("encoding")
    if annotate and format != "dimacs":
        raise ModelError(f"annotate: only the format dimacs has labels, not {format}")
    if format in ("lp", "opb"):
        if given := [name for name in OF_CLAUSES if options.get(name) not in (None, "auto")]:
            raise ModelError(f"{format} is written from the linear encoding, and takes no {given[0]}")
        return (LpFormula if format == "lp" else OpbFormula)(data.snapshot(), Settings.checked(options))
    if is_smtlib and (encoding not in (None, "bv") or options.get("cardinality") or options.get("pb")):
        raise ModelError("SMT-LIB is written from the encoding 'bv', and takes no cardinality or pb")
    # SMT-LIB has no unit propagation to speak of, so a strength can be asked of it no more than of "bv".
    chosen = ("bv" if is_smtlib else "cnf") if encoding in (None, "auto") else encoding
    settings = Settings.checked(options | {"encoding": chosen}, data.has_strengths)
    if format == "dimacs":
        return Cnf(data.snapshot(), settings, annotate=annotate)
    return (BitVectorFormula if is_smtlib else WeightedCnf)(data.snapshot(), settings)
