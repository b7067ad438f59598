"""The model: what a user declares, and the questions that can be asked of it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from numbers import Real
from typing import Any, Literal, TypeAlias, Unpack, overload

from rangeroots.base import Cache, at_least, deadline_after, limits, unboxed, until
from rangeroots.base.errors import ModelError, brief, explain_arguments, located
from rangeroots.counting import burnside, counter, marginals, sampling, saving
from rangeroots.counting.question import Plan, Question
from rangeroots.covering.cover import Cover, covering_array
from rangeroots.embedding import clauses
from rangeroots.encoders.options import EncoderOptions
from rangeroots.exporting import proofs
from rangeroots.exporting.choice import export_lines
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.expressions import Array, Handling, ModelData, Statement, Variable, Verdict, verdict
from rangeroots.expressions.expr import BoolLike, BoolVar, IntExpr, IntLike, IntVar, SetVar
from rangeroots.expressions.symmetries import Symmetries
from rangeroots.formats.files import PathLike, read_text, shown, write_text
from rangeroots.languages.loading import read_file
from rangeroots.languages.model_file.reader import read_model
from rangeroots.languages.model_file.writer import model_text, write_model
from rangeroots.optimising.priorities import optimise
from rangeroots.optimising.repair import Repair
from rangeroots.solving.answer import without_unproved_claims
from rangeroots.solving.enumeration import results
from rangeroots.solving.mus import explanation
from rangeroots.solving.result import Result
from rangeroots.solving.session import Request, Session
from rangeroots.solving.settings import Options, Settings

Values: TypeAlias = Iterable[int] | str
Size: TypeAlias = int | Sequence[int] | None
Seconds: TypeAlias = float | None
Axes: TypeAlias = Sequence[Iterable[Any] | int] | None
Assumptions: TypeAlias = "Constraints | Mapping[Any, Any] | None"
Constraints: TypeAlias = "BoolLike | Iterable[Constraints]"
Projection: TypeAlias = "Variable | str | Iterable[Projection] | None"
Weights: TypeAlias = Mapping[Any, Any]
Statements: TypeAlias = "BoolLike | str | Iterable[Statements]"


class Model:
    """Variables, constraints and perhaps an objective, and the questions that can be asked about them.

    Bad input raises ModelError and leaves the model as it was. One past `rangeroots.limits` raises TooLarge.
    """

    def __init__(self) -> None:
        self._data = ModelData()
        self._cache = Cache()

    def int_var(self, name: str, domain: Values) -> IntVar:
        """Returns a new integer variable."""
        return self._declare(name, "int", domain, None)  # type: ignore[no-any-return]

    def int_vars(self, name: str, domain: Values, size: Size = None, *, axes: Axes = None) -> Array:
        """Returns a new array of integer variables."""
        return self._declare_array(name, "int", domain, size, axes)

    def enum_var(self, name: str, values: Iterable[str | Enum]) -> IntVar:
        """Returns a new variable that takes one of the named `values`: a list of strings, or an Enum."""
        return self._declare(name, "enum", values, None)  # type: ignore[no-any-return]

    def enum_vars(
        self, name: str, values: Iterable[str | Enum], size: Size = None, *, axes: Axes = None
    ) -> Array:
        """Returns a new array of variables over the named `values`: a list of strings, or an Enum."""
        return self._declare_array(name, "enum", values, size, axes)

    def set_var(self, name: str, domain: Values) -> SetVar:
        """Returns a new set variable, which may be any subset of its domain."""
        return self._declare(name, "set", domain, None)  # type: ignore[no-any-return]

    def set_vars(self, name: str, domain: Values, size: Size = None, *, axes: Axes = None) -> Array:
        """Returns a new array of set variables, each of which may be any subset of the domain."""
        return self._declare_array(name, "set", domain, size, axes)

    def bool_var(self, name: str) -> BoolVar:
        """Returns a new Boolean variable."""
        return self._declare(name, "bool", None, None)  # type: ignore[no-any-return]

    def bool_vars(self, name: str, size: Size = None, *, axes: Axes = None) -> Array:
        """Returns a new array of Boolean variables."""
        return self._declare_array(name, "bool", None, size, axes)

    def _declare(self, name: str, type_name: str, domain: object, size: object, axes: object = None) -> Any:
        with located(f"variable {brief(name)}"):
            return self._data.declare(name, type_name, domain, size, axes=axes)

    def _declare_array(self, name: str, type_name: str, domain: object, size: object, axes: object) -> Array:
        if size is None and axes is None:
            raise ModelError(f"variable {brief(name)}: an array needs a size, or axes with labels")
        return self._declare(name, type_name, domain, size, axes)  # type: ignore[no-any-return]

    def __getitem__(self, name: str) -> Any:
        """The variable or array called "x", or its member "x[0]"."""
        if not isinstance(name, str):
            raise ModelError(f"expected the name of a variable, not {brief(name)}")
        return self._data.find(name)

    # Without this, Python would iterate through `__getitem__`.
    __iter__ = None

    @property
    def variables(self) -> dict[str, Any]:
        """The variables and arrays, by declared name."""
        return {name: self._data.find(name) for name in self._data.declarations}

    @property
    def constraints(self) -> list[Statement]:
        """The constraints as added, each with its `position`, `label` and `penalty`."""
        return self._data.as_added()

    @property
    def objective(self) -> IntExpr | list[IntExpr] | None:
        """The term or terms that `solve` minimises or maximises, with the penalties, or None."""
        goal = self._data.goal()
        return goal.written if goal else None

    def add(
        self,
        *constraints: Constraints,
        label: str | None = None,
        penalty: int | None = None,
        strength: str | None = None,
        group: str | None = None,
        per_unit: bool = False,
    ) -> None:
        """Adds `constraints`, which may stand in iterables. `label` names them in explanations.

        With a `penalty` they are soft: `solve` may break each, at that cost, which `result.costs` reports
        under their `group`. If `per_unit`, a comparison costs that much for each unit by which it is missed.
        """
        how = Handling.of(penalty, strength, group, per_unit)
        self._data.state(self._data.constraints_from(constraints), label, how)

    def penalties(self, group: str | None = None) -> IntExpr:
        """Returns the cost of the soft constraints as a term: of all, or of one `group` of `result.costs`.

        In an objective they count where this term stands, and not again in the first priority. There it
        also takes in the soft constraints that are added later.
        """
        return self._data.penalties(group)

    def minimize(self, term: IntLike | Sequence[IntLike]) -> None:
        """Makes `term` the objective to minimise, in place of any other. A list is in order of priority."""
        self._aim("minimize", term)

    def maximize(self, term: IntLike | Sequence[IntLike]) -> None:
        """Makes `term` the objective to maximise, in place of any other. A list is in order of priority."""
        self._aim("maximize", term)

    def _settings(self, options: Options) -> Settings:
        return Settings.checked(options, self._data.has_strengths)

    def _aim(self, sense: str, term: object) -> None:
        for part in term if isinstance(term, list | tuple) else [term]:
            if isinstance(unboxed(part), Real):
                raise ModelError(
                    f"{sense}: the plain number {brief(part)} does not depend on the variables: write "
                    "card(range_of(xs)) instead of `len(set(xs))`, member(x, S) instead of `x in S`, "
                    "total(...) for a sum that may be empty, or rr.constant(value) where a constant is meant"
                )
        self._data.aim(sense, term)

    def solve(
        self,
        *,
        time_limit: Seconds = None,
        assume: Assumptions = None,
        on_solution: Callable[[Result], object] | None = None,
        hint: Result | Mapping[Any, Any] | None = None,
        workers: int | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """Returns a `Result` with a solution, or the best one. Out of time, it has what was found by then.

        `on_solution` is called with each improving solution. What it adds to the model holds for the rest of
        the search, and raising `Stop` ends that. Without an objective, the next call builds on what this one
        learned. Raises SolverError if a solver dies, and on Ctrl-C Interrupted, with the best result.
        """
        deadline, settings = deadline_after(time_limit), self._settings(options)
        request = Request.of(self._data, assume, on_solution, hint, workers, progress)
        session = self._cache.take(Session, settings) or Session(self._data, settings, optimise)
        with until(deadline):
            result = session.solve(request)
        self._cache.put(Session, settings, lambda: session)
        return without_unproved_claims(self._data, result, request.assumed)

    def repair(
        self,
        *,
        keep: Statements | None = None,
        time_limit: Seconds = None,
        assume: Assumptions = None,
        hint: Result | Mapping[Any, Any] | None = None,
        workers: int | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """Returns a `Result` whose values break the fewest constraints, which it lists as `broken`."""
        request = Request.of(self._data, assume, None, hint, workers, progress)
        with until(deadline_after(time_limit)):
            return Repair(self._data, self._data.kept(keep), request, self._settings(options)).result()

    def solutions(
        self,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        limit: int | None = None,
        apart: int | None = None,
        time_limit: Seconds = None,
        **options: Unpack[Options],
    ) -> Iterator[Result]:
        """Yields a `Result` for each assignment of the projected variables that has a solution, lazily.

        It stops after `limit` of them. With `apart`, any two differ in at least so many of those variables.
        """
        deadline, settings = deadline_after(time_limit), self._settings(options)
        with located("limit"):
            limit = None if limit is None else at_least(0, limit)
        with located("apart"):
            apart = 1 if apart is None else at_least(1, apart)
        data = self._data.requiring(*self._data.assumptions(assume))
        return results(data, self._data.selection(project), settings, limit, apart, deadline)

    def count(
        self,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        weights: Weights | None = None,
        up_to: Symmetries | None = None,
        method: str = "auto",
        time_limit: Seconds = None,
        workers: int | None = None,
        scheduler: str | None = None,
        epsilon: float = 0.8,
        delta: float = 0.2,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """Returns how many assignments of the projected variables have a solution. The objective is ignored.

        With `up_to`, a symmetry such as `rotations(xs)` or a list of them, solutions that those turn into one
        another count once. The `method` is "auto", "circuit", "diagram", "enumerate", "exact" (Ganak) or
        "approximate" (ApproxMC, which gives an `Estimate`).
        """
        plan = Plan(method, workers, scheduler, epsilon, delta, progress)
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return counter.count(question, plan) if up_to is None else burnside.orbits(question, up_to, plan)

    def distribution(
        self,
        by: IntLike | str,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        weights: Weights | None = None,
        method: str = "auto",
        time_limit: Seconds = None,
        workers: int | None = None,
        scheduler: str | None = None,
        epsilon: float = 0.8,
        delta: float = 0.2,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Counter[Any]:
        """Returns a `Counter` of solutions by the value of the term `by`. The `method` is as in `count`."""
        plan = Plan(method, workers, scheduler, epsilon, delta, progress)
        with located("by"):
            term = self[by] if isinstance(by, str) else by
            if not isinstance(term, IntExpr):
                raise ModelError(f"expected one integer term or constraint, not {brief(by)}")
            self._data.check_own(term)
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return marginals.distribution(question, term, plan)

    def marginals(
        self,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        weights: Weights | None = None,
        time_limit: Seconds = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """Returns by name, for each projected variable, a `Counter` of solutions by value or member."""
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return marginals.marginals(question, Plan(progress=progress, keywords=()))

    def sample(
        self,
        n: int = 1,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        weights: Weights | None = None,
        method: str = "auto",
        time_limit: Seconds = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> list[Result]:
        """Returns `n` independent results, uniform or in proportion to the weights, or [] if there is none.

        The option `seed` repeats the draw. The `method` "approximate" (UniGen) gives `ApproximateSample`s.
        """
        with located("n"):
            n = at_least(0, n)
        limits.check("samples", n, "the number of samples", "draw them in several calls")
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return sampling.sample(question, n, method, progress)

    def cover(
        self,
        t: int = 2,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        start: Iterable[Result | Mapping[Any, Any]] | None = None,
        seed: int | None = None,
        time_limit: Seconds = None,
        progress: bool | None = None,
    ) -> Cover:
        """Returns a few solutions with every possible combination of values of any `t` projected variables.

        The list begins with the solutions in `start`, and its `.lower_bound` is a proven least length. Once
        it is complete, the time left goes into shortening it; before that, running out raises `TimeLimit`.
        """
        data = self._data.requiring(*self._data.assumptions(assume))
        with until(deadline_after(time_limit)):
            settings = self._settings({"seed": seed})
            return covering_array(data, t, data.selection(project), start, settings, progress)

    def save_circuit(self, path: PathLike, project: Projection = None, *, time_limit: Seconds = None) -> None:
        """Compiles the solutions, unless a count has, and writes them to `path` for `load_circuit`."""
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, None, {}, {})
            question.keep(graph := saving.compiled(question))
            write_text(path, saving.circuit_lines(question, graph))

    def load_circuit(self, path: PathLike) -> None:
        """Reads this model's circuit from `path`, for later questions. Raises ModelError for any other."""
        with located(shown(path)):
            names, graph = saving.read_circuit(read_text(path), self._data)
        Question.of(self._data, self._cache, names, None, {}, {}).keep(graph)

    def propagate(
        self,
        project: Projection = None,
        *,
        assume: Assumptions = None,
        time_limit: Seconds = None,
        **options: Unpack[Options],
    ) -> dict[str, Any] | None:
        """Returns by name the values that occur in some solution (`SetBounds` for a set), or None."""
        every = list(self._data.variables()) if project is None else project
        with until(deadline_after(time_limit)):
            return marginals.possible_values(Question.of(self._data, self._cache, every, assume, {}, options))

    def explain(
        self,
        *,
        assume: Assumptions = None,
        keep: Statements | None = None,
        time_limit: Seconds = None,
        **options: Unpack[Options],
    ) -> list[Statement]:
        """Returns constraints that cannot hold together, but can without any one: a MUS. [] if all can hold.

        What is assumed or kept is never blamed, and if that alone cannot hold it raises ModelError.
        """
        data, settings = self._data, self._settings(options)
        with until(deadline_after(time_limit)):
            return explanation(data, data.kept(keep), data.assumptions(assume), settings)

    def prove(self, folder: PathLike, *, time_limit: Seconds = None, **options: Unpack[Options]) -> Result:
        """Solves, returns the `Result`, and writes to the `folder` a DRAT proof that nothing is better.

        That proves the optimum, or that there is no solution. Any other model raises ModelError.
        """
        with until(deadline_after(time_limit)):
            return proofs.prove(self._data.snapshot(), folder, self._settings(options))

    def verify(self, values: Result | Mapping[Any, Any]) -> Verdict:
        """Returns a `Verdict` on `values`, a result or a dict like its values, from the definitions alone."""
        return verdict(self._data, values)

    @overload
    def encode(self, encoding: Literal["cnf"] = ..., **options: Unpack[EncoderOptions]) -> Cnf: ...
    @overload
    def encode(self, encoding: Literal["bv"], **options: Unpack[EncoderOptions]) -> BitVectorFormula: ...
    def encode(
        self,
        encoding: str = "cnf",
        *,
        cardinality: str | None = None,
        pb: str | None = None,
        strength: str | None = None,
        presolve: bool = True,
    ) -> Cnf | BitVectorFormula:
        """Returns the constraints, without the objective, as a `Cnf` or for "bv" a `BitVectorFormula`."""
        choices = Options(encoding=encoding, cardinality=cardinality, pb=pb, strength=strength)
        settings = self._settings(choices | {"presolve": presolve})
        return (BitVectorFormula if encoding == "bv" else Cnf)(self._data.snapshot(), settings)

    def export(
        self,
        path: PathLike,
        format: str = "dimacs",
        *,
        encoding: str | None = None,
        cardinality: str | None = None,
        pb: str | None = None,
        strength: str | None = None,
        presolve: bool = True,
        annotate: bool = False,
    ) -> None:
        """Writes the model to `path`, in a `format` that other tools read.

        "dimacs" and "smtlib" hold the constraints. "wcnf", "lp", "opb", "minizinc" and "xcsp3" also hold the
        objective. "nnf" is the circuit of a model of Booleans. `annotate` adds the labels to DIMACS.
        """
        options = Options(encoding=encoding, cardinality=cardinality, pb=pb, strength=strength)
        options["presolve"] = presolve
        write_text(path, export_lines(format, self._data, options, annotate, self._cache))

    def to_clauses(
        self,
        literals: Mapping[Any, Any],
        pool: Any,
        *,
        cardinality: str | None = None,
        pb: str | None = None,
        strength: str | None = None,
        lean: bool = False,
    ) -> list[list[int]]:
        """Returns the constraints as clauses over your `literals`, with new variables from your IDPool.

        `literals[x][value]` is the literal that says so, by variable or name. A Boolean needs just one.
        `lean` takes about half the clauses, and leaves the new variables from the `pool` undetermined.
        """
        settings = self._settings(Options(encoding="cnf", cardinality=cardinality, pb=pb, strength=strength))
        return clauses.to_clauses(self._data, literals, pool, settings, lean)

    def to_z3(self, terms: Mapping[Any, Any], *, signed: bool = False, domains: bool = True) -> Any:
        """Returns the constraints and domains as a Z3 expression over your own `terms`, by variable or name.

        A term is a Boolean, an integer or a bit-vector, which is read as unsigned unless `signed`. A set
        takes a dict of Booleans. Without `domains` it leaves those to you. Raises ModelError if a bit-vector
        cannot hold every value of its variable.
        """
        from rangeroots.embedding.z3_terms import to_z3

        return to_z3(self._data, terms, signed, domains)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Model:
        """Returns the model that a `document`, a parsed model file, describes."""
        return cls._of(read_model(document))

    @classmethod
    def _of(cls, data: ModelData) -> Model:
        model = cls()
        model._data = data
        return model

    def to_dict(self) -> dict[str, Any]:
        """Returns the model as a parsed model file, which JSON can hold."""
        return write_model(self._data)

    def save(self, path: PathLike) -> None:
        """Writes the model to `path` as a model file, which `load` reads."""
        write_text(path, model_text(self.to_dict()))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles go through the model file, and leave the solver behind."""
        return type(self).from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        data = self._data
        variables = sum(1 for _ in data.variables())
        return f"<Model: {variables} variables, {len(data.statements) + len(data.soft)} constraints>"

    def __str__(self) -> str:
        data = self._data
        lines = [declaration.text(name) for name, declaration in data.declarations.items()]
        lines += map(repr, data.as_added())
        if data.objective:
            lines.append(f"{data.objective.sense} {data.objective.written!r}")
        return "\n".join(lines)


_SHARED_ARGUMENTS = {
    "name": "the name in results, files and messages. No two declarations may share one.",
    "domain": 'any iterable of integers, or text such as "1..4, 7".',
    "size": "the length, or the shape.",
    "axes": "in place of `size`, a list of labels for each axis.",
    "project": "the variables, or their names, that tell solutions apart. By default it is all of them.",
    "assume": "constraints, or values by variable or name, that hold for this call only.",
    "weights": "`weights[x][value]` multiplies each solution in which x takes that value.",
    "keep": "labels or constraints that must hold, and are never given up or blamed.",
    "hint": "a result, or values by variable or name, to try first.",
    "time_limit": "seconds for the whole call. Past them, all but `solve` and `repair` raise TimeLimit.",
    "workers": "how many local processes work at once.",
    "scheduler": "the address of a Dask cluster that shares an enumeration.",
    "epsilon": "an estimate is within a factor 1 + epsilon of the true count.",
    "delta": "the probability with which an estimate may miss that.",
    "progress": "whether to show a line on standard error. By default it does on a terminal.",
    "options": "the choice of solver and encoding, as `help(rangeroots.Options)` lists.",
    **dict(re.findall(r"^ *(\w+): (.*)", Options.__doc__ or "", re.MULTILINE)),
}
explain_arguments(vars(Model).values(), _SHARED_ARGUMENTS)


def load(path: PathLike, data: Any = None, *, source_lines: bool = True) -> Model:
    """Returns the model in the file at `path`: a model file, DIMACS, UVL, XCSP3 or MiniZinc, by its suffix.

    `data` goes with a .mzn file: a data file, text such as "n = 8;", a dict, or a list of those. Without
    `source_lines` it compiles faster, but `explain` cannot name its lines. A bad file raises ModelError.
    """
    return Model._of(read_file(path, data, source_lines))
