"""The formula that a format and its options stand for."""

from rangeroots.base.errors import ModelError, one_of
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.language.model_data import ModelData
from rangeroots.solving.settings import Settings

FORMATS = ("dimacs", "wcnf", "smtlib")


def formula_in(
    format: str, data: ModelData, encoding: str | None, cardinality: str | None, presolve: bool
) -> Cnf | BitVectorFormula:
    is_smtlib = one_of("format", format, FORMATS) == "smtlib"
    if is_smtlib and (encoding not in (None, "bv") or cardinality):
        raise ModelError("SMT-LIB is written from the encoding 'bv', and takes no cardinality")
    encoding = "cnf" if encoding in (None, "auto") else encoding
    settings = Settings.checked({"encoding": encoding, "cardinality": cardinality, "presolve": presolve})
    return (BitVectorFormula if is_smtlib else WeightedCnf if format == "wcnf" else Cnf)(
        data.snapshot(), settings
    )
