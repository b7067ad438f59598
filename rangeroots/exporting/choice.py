"""The formula that a format and its options stand for."""

from rangeroots.base.errors import ModelError, one_of
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.language.model_data import ModelData
from rangeroots.solving.settings import Options, Settings

FORMATS = ("dimacs", "wcnf", "smtlib")


def formula_in(format: str, data: ModelData, options: Options) -> Cnf | BitVectorFormula:
    is_smtlib, encoding = one_of("format", format, FORMATS) == "smtlib", options.get("encoding")
    if is_smtlib and (encoding not in (None, "bv") or options.get("cardinality") or options.get("pb")):
        raise ModelError("SMT-LIB is written from the encoding 'bv', and takes no cardinality or pb")
    # SMT-LIB has no unit propagation to speak of, so a strength can be asked of it no more than of "bv".
    chosen = ("bv" if is_smtlib else "cnf") if encoding in (None, "auto") else encoding
    settings = Settings.checked(options | {"encoding": chosen}, data.has_strengths)
    return (BitVectorFormula if is_smtlib else WeightedCnf if format == "wcnf" else Cnf)(
        data.snapshot(), settings
    )
