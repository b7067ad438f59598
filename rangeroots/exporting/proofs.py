"""A formula and its refutation, which anyone's DRAT checker can confirm."""

from dataclasses import replace
from pathlib import Path

from rangeroots.backends.child import Child
from rangeroots.base import ModelError, SolverError, TimeLimit, seconds_left
from rangeroots.exporting.formulas import Cnf
from rangeroots.exporting.pairwise import in_pairs
from rangeroots.expressions import ModelData, Statement
from rangeroots.formats.files import PathLike, shown, write_text
from rangeroots.formats.json_text import dumps
from rangeroots.optimising.priorities import solved_once
from rangeroots.solving.result import Result
from rangeroots.solving.session import Request
from rangeroots.solving.settings import Settings
from rangeroots.whole_model.unbounded import require_bounds

FORMULA, PROOF, SOLUTION = FILES = "formula.cnf", "proof.drat", "solution.json"


def prove(data: ModelData, folder: PathLike, settings: Settings) -> Result:
    """Solves, and writes the proof. The settings steer only the search: the formula is not presolved."""
    name = shown(folder)
    if Path(folder).exists() and not Path(folder).is_dir():
        raise ModelError(f"{name} is a file, and the proof needs a folder")
    result = _settled(data, settings)
    if goal := data.goal():
        is_better = [goal.better_than(result.objective)] if result.status == "optimal" else []
        data = data.requiring(goal.is_defined, *is_better)
    require_bounds(data)
    stated = zip(data.statements, in_pairs(data.statements), strict=True)
    plain = replace(data, statements=[Statement(x, own.label, own.position) for own, x in stated], weights={})
    encoding = settings.encoding or "cnf"
    cnf = Cnf(plain, replace(settings, encoding=encoding, presolve=False, strength=None, is_strong=False))
    proof = _refutation(cnf.clauses)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModelError(f"{name}: cannot be made: {error.strerror}") from error
    answer = {"status": result.status, "values": result.values, "objective": result.objective}
    for file, text in ((FORMULA, cnf.lines()), (PROOF, [proof]), (SOLUTION, [dumps(answer), "\n"])):
        write_text(Path(folder, file), text)
    return result


def _settled(data: ModelData, settings: Settings) -> Result:
    result = solved_once(data, settings, Request((), None, {}, 1, None))
    if result.status == "sat" and result.objective is None:
        raise ModelError("there is nothing to prove: the model has a solution, and no objective")
    if result.status in ("sat", "unknown"):
        raise TimeLimit
    return result


def _refutation(clauses: list[list[int]]) -> str:
    child = Child("sat", "Prover")
    try:
        child.ask("refute", clauses)
        proof: str | None = child.reply(seconds_left())
    except TimeoutError:
        raise TimeLimit from None
    finally:
        child.close()
    if proof is None:
        raise SolverError("the formula to refute has a solution: a fault in the backend, or in rangeroots")
    return proof
