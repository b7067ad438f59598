"""The formula that a format and its options stand for."""

from typing import TypeAlias

from rangeroots.base import Cache, ModelError, one_of
from rangeroots.counting.question import Question
from rangeroots.counting.saving import nnf_lines
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.exporting.linear import LinearFormula, LpFormula, OpbFormula
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.expressions.model_data import ModelData
from rangeroots.formats import Lines
from rangeroots.solving.settings import OF_CLAUSES, Options, Settings
from rangeroots.whole_model.unbounded import require_bounds

FORMATS = ("dimacs", "wcnf", "smtlib", "lp", "opb")
"""The formats whose answers `decode` reads."""
WRITTEN = (*FORMATS, "nnf", "minizinc", "xcsp3")
WITH_OBJECTIVE = ("wcnf", "lp", "opb", "minizinc", "xcsp3")

Export: TypeAlias = Cnf | BitVectorFormula | LinearFormula


def export_lines(format: str, data: ModelData, options: Options, annotate: bool, cache: Cache) -> Lines:
    if one_of("format", format, WRITTEN) in FORMATS:
        return formula_in(format, data, options, annotate).lines()
    if annotate or any(options.get(name) not in (None, "auto") for name in OF_CLAUSES):
        raise ModelError(f"{format} has no clauses, and takes no options about them")
    if format == "nnf":
        return iter(list(nnf_lines(Question.of(data, cache, None, None, {}, options))))
    require_bounds(data)
    from rangeroots.languages.minizinc.writer import MiniZincWriter
    from rangeroots.languages.xcsp3.writer import Xcsp3Writer

    return (MiniZincWriter if format == "minizinc" else Xcsp3Writer)(data).lines()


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
