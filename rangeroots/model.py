"""The model: what a user declares, and the questions that can be asked of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from numbers import Real
from typing import Any, Literal, TypeAlias, Unpack, overload

from rangeroots.base import Cache, ModelError, at_least, brief, deadline_after, located, unboxed, until
from rangeroots.base.limits import limits
from rangeroots.counting import burnside, counter, marginals, sampling, saving
from rangeroots.counting.question import Plan, Question
from rangeroots.covering.cover import Cover, covering_array
from rangeroots.embedding import clauses, z3_terms
from rangeroots.exporting import proofs
from rangeroots.exporting.choice import export_lines
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.expressions import Array, ModelData, Statement, Variable
from rangeroots.expressions.expr import BoolLike, BoolVar, IntExpr, IntLike, IntVar, SetVar
from rangeroots.expressions.symmetries import Symmetries
from rangeroots.expressions.verdict import Verdict, verdict
from rangeroots.formats.files import PathLike, read_text, shown, write_text
from rangeroots.languages.loading import read_file
from rangeroots.languages.model_file.reader import read_model
from rangeroots.languages.model_file.writer import model_text, write_model
from rangeroots.optimising.priorities import optimise
from rangeroots.optimising.repair import Repair
from rangeroots.solving.answer import without_unproved_claims
from rangeroots.solving.mus import explanation
from rangeroots.solving.result import Result
from rangeroots.solving.session import Request, Session
from rangeroots.solving.settings import Options, Settings
from rangeroots.solving.solutions import results

Values: TypeAlias = Iterable[int] | str
Shape: TypeAlias = int | Sequence[int]
Axes: TypeAlias = Sequence[Iterable[Any] | int]
Assumptions: TypeAlias = "Constraints | Mapping[Any, Any]"
Constraints: TypeAlias = "BoolLike | Iterable[Constraints]"
Projection: TypeAlias = "Variable | str | Iterable[Projection]"
Weights: TypeAlias = Mapping[Any, Any]
Statements: TypeAlias = "BoolLike | str | Iterable[Statements]"


class Model:
    """Variables, constraints and perhaps an objective. Every question takes the keywords of `Options`."""

    def __init__(self) -> None:
        self._data = ModelData()
        self._cache = Cache()

    def int_var(self, name: str, domain: Values) -> IntVar:
        """An integer from `domain`: any iterable of integers, or text such as "1..4, 7"."""
        return self._declare(name, "int", domain, None)  # type: ignore[no-any-return]

    def int_vars(
        self, name: str, domain: Values, size: Shape | None = None, *, axes: Axes | None = None
    ) -> Array:
        """An array of integers. `size` is a length or a shape; or `axes` has the labels of each axis."""
        return self._declare_array(name, "int", domain, size, axes)

    def enum_var(self, name: str, values: Iterable[str | Enum]) -> IntVar:
        """One of `values`, which are strings or an `enum.Enum`, and are ordered as given."""
        return self._declare(name, "enum", values, None)  # type: ignore[no-any-return]

    def enum_vars(
        self, name: str, values: Iterable[str | Enum], size: Shape | None = None, *, axes: Axes | None = None
    ) -> Array:
        """An array of variables over named `values`, with a `size` or `axes` as in `int_vars`."""
        return self._declare_array(name, "enum", values, size, axes)

    def set_var(self, name: str, domain: Values) -> SetVar:
        """Any subset of `domain`."""
        return self._declare(name, "set", domain, None)  # type: ignore[no-any-return]

    def set_vars(
        self, name: str, domain: Values, size: Shape | None = None, *, axes: Axes | None = None
    ) -> Array:
        return self._declare_array(name, "set", domain, size, axes)

    def bool_var(self, name: str) -> BoolVar:
        return self._declare(name, "bool", None, None)  # type: ignore[no-any-return]

    def bool_vars(self, name: str, size: Shape | None = None, *, axes: Axes | None = None) -> Array:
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
        """Takes constraints, or iterables of them. `label` names them in explanations.

        With a `penalty` they are soft: `solve` may break each, at that cost, which `result.costs` reports
        under their `group`. If `per_unit`, a comparison costs that much for each unit by which it is missed.
        A `strength`, "bounds" or "domain", is what unit propagation must reach on each.
        """
        self._data.state(self._data.constraints_from(constraints), label, penalty, strength, group, per_unit)

    def penalties(self, group: str | None = None) -> IntExpr:
        """What the soft constraints cost, as a term: all of them, or those under one key of `result.costs`.

        In an objective they count where this term stands, and not again in the first priority. There it
        also takes in the soft constraints that are added later.
        """
        return self._data.penalties(group)

    def minimize(self, term: IntLike | Sequence[IntLike]) -> None:
        """Sets the objective, in place of any earlier one. A list is in order of priority."""
        self._aim("minimize", term)

    def maximize(self, term: IntLike | Sequence[IntLike]) -> None:
        """Sets the objective, in place of any earlier one. A list is in order of priority."""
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
        time_limit: float | None = None,
        assume: Assumptions | None = None,
        on_solution: Callable[[Result], object] | None = None,
        hint: Result | Mapping[Any, Any] | None = None,
        workers: int | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """A solution, or the best one. Without an objective, the next call builds on what this one learned.

        `assume` holds for this call only. `on_solution` is called with each improving solution; what it
        adds to the model holds for the rest of the search, and raising `Stop` ends it. `hint` has values to
        try first, and `workers` is a number of local processes that search at once. `progress` shows the
        objective and its bound while the search runs; by default it does on a terminal.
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
        time_limit: float | None = None,
        assume: Assumptions | None = None,
        hint: Result | Mapping[Any, Any] | None = None,
        workers: int | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """Values that break as few constraints as possible, none of them in `keep`.

        Those are in `.broken`, and their number is the objective. The other keywords are those of `solve`.
        """
        request = Request.of(self._data, assume, None, hint, workers, progress)
        with until(deadline_after(time_limit)):
            return Repair(self._data, self._data.kept(keep), request, self._settings(options)).result()

    def solutions(
        self,
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        limit: int | None = None,
        apart: int | None = None,
        time_limit: float | None = None,
        **options: Unpack[Options],
    ) -> Iterator[Result]:
        """Each assignment of the projected variables once, lazily, with one way to complete it.

        With `apart`, each differs from every earlier one in at least so many of those variables.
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
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        weights: Weights | None = None,
        up_to: Symmetries | None = None,
        method: str = "auto",
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        epsilon: float = 0.8,
        delta: float = 0.2,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """How many assignments of the projected variables have a solution.

        `weights[x][value]` multiplies each solution in which `x` takes `value`, and the count is then a
        Fraction or a float if they are. `method` is "auto", "circuit", "diagram", "enumerate", "exact"
        (Ganak) or "approximate" (ApproxMC, which gives an `Estimate`). Out of time
        raises `TimeLimit`, with the lower bound reached. With `up_to`, one symmetry or a list of them,
        solutions that those turn into one another count once.
        """
        plan = Plan(method, workers, scheduler, epsilon, delta, progress)
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return counter.count(question, plan) if up_to is None else burnside.orbits(question, up_to, plan)

    def distribution(
        self,
        by: IntLike | str,
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        weights: Weights | None = None,
        method: str = "auto",
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        epsilon: float = 0.8,
        delta: float = 0.2,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Counter[Any]:
        """The `count` for each value of the term or constraint `by` that has a solution, by rising value."""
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
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        weights: Weights | None = None,
        time_limit: float | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """By name, for each projected variable, a `Counter` of solutions by value or member."""
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, assume, weights, options)
            return marginals.marginals(question, Plan(progress=progress, keywords=()))

    def sample(
        self,
        n: int = 1,
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        weights: Weights | None = None,
        method: str = "auto",
        time_limit: float | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> list[Result]:
        """`n` independent solutions, uniform over the projected ones or by weight. Empty if there is none.

        A `seed` repeats the draw. The method "approximate" (UniGen) gives each as an `ApproximateSample`.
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
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        start: Iterable[Result | Mapping[Any, Any]] | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        progress: bool | None = None,
    ) -> Cover:
        """A few solutions that have each combination of values of any `t` projected variables that any has.

        The list begins with the solutions in `start`, and its `.lower_bound` is a proven least length. Once
        it is complete, the time left goes into shortening it; before that, running out raises `TimeLimit`.
        """
        data = self._data.requiring(*self._data.assumptions(assume))
        with until(deadline_after(time_limit)):
            settings = self._settings({"seed": seed})
            return covering_array(data, t, data.selection(project), start, settings, progress)

    def save_circuit(
        self, path: PathLike, project: Projection | None = None, *, time_limit: float | None = None
    ) -> None:
        """Compiles the solutions over the projected variables, unless a count has, and writes them down."""
        with until(deadline_after(time_limit)):
            question = Question.of(self._data, self._cache, project, None, {}, {})
            question.keep(graph := saving.compiled(question))
            write_text(path, saving.circuit_lines(question, graph))

    def load_circuit(self, path: PathLike) -> None:
        """Has counts, marginals, samples and `propagate` use what `save_circuit` wrote of this same model."""
        with located(shown(path)):
            names, graph = saving.read_circuit(read_text(path), self._data)
        Question.of(self._data, self._cache, names, None, {}, {}).keep(graph)

    def propagate(
        self,
        project: Projection | None = None,
        *,
        assume: Assumptions | None = None,
        time_limit: float | None = None,
        **options: Unpack[Options],
    ) -> dict[str, Any] | None:
        """The values that occur in some solution, by name (`SetBounds` for a set), or None."""
        every = list(self._data.variables()) if project is None else project
        with until(deadline_after(time_limit)):
            return marginals.possible_values(Question.of(self._data, self._cache, every, assume, {}, options))

    def explain(
        self,
        *,
        assume: Assumptions | None = None,
        keep: Statements | None = None,
        time_limit: float | None = None,
        **options: Unpack[Options],
    ) -> list[Statement]:
        """Constraints that cannot hold together, but can without any one. Empty if all can hold.

        What is assumed holds and is never blamed, and so do the statements and labels in `keep`.
        """
        data, settings = self._data, self._settings(options)
        with until(deadline_after(time_limit)):
            return explanation(data, data.kept(keep), data.assumptions(assume), settings)

    def prove(
        self, folder: PathLike, *, time_limit: float | None = None, **options: Unpack[Options]
    ) -> Result:
        """Solves, and writes a formula and a DRAT proof that there is no solution, or no better one."""
        with until(deadline_after(time_limit)):
            return proofs.prove(self._data.snapshot(), folder, self._settings(options))

    def verify(self, values: Result | Mapping[Any, Any]) -> Verdict:
        """Holds a solution, like `result.values`, against the definitions. No solver is involved."""
        return verdict(self._data, values)

    @overload
    def encode(
        self,
        encoding: Literal["cnf"] = ...,
        *,
        cardinality: str | None = ...,
        pb: str | None = ...,
        strength: str | None = ...,
        presolve: bool = ...,
    ) -> Cnf: ...
    @overload
    def encode(
        self,
        encoding: Literal["bv"],
        *,
        cardinality: str | None = ...,
        pb: str | None = ...,
        strength: str | None = ...,
        presolve: bool = ...,
    ) -> BitVectorFormula: ...
    def encode(
        self,
        encoding: str = "cnf",
        *,
        cardinality: str | None = None,
        pb: str | None = None,
        strength: str | None = None,
        presolve: bool = True,
    ) -> Cnf | BitVectorFormula:
        """The constraints as a formula, with no solver involved. The objective is left out."""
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
        """Writes "dimacs" or "smtlib", or with the objective and penalties "wcnf", "lp" or "opb".

        "nnf" is the circuit of a model of Booleans, in d4's format.
        With `annotate`, DIMACS has each constraint's label as a comment before its clauses.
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
        """The constraints as clauses over your own literals, with new variables from your PySAT `IDPool`.

        `literals[x][value]` is the literal that says so, by variable or name. A Boolean needs just one.
        `lean` takes about half the clauses, and leaves the new variables undetermined.
        """
        settings = self._settings(Options(encoding="cnf", cardinality=cardinality, pb=pb, strength=strength))
        return clauses.to_clauses(self._data, literals, pool, settings, lean)

    def to_z3(self, terms: Mapping[Any, Any], *, signed: bool = False, domains: bool = True) -> Any:
        """The constraints and domains as a Z3 expression over your own terms, by variable or name.

        A term is a Boolean, an integer or a bit-vector, which is read as unsigned unless `signed`.
        A set takes a dict of Booleans. If every variable has a term, the expression can be negated too.
        Without `domains` it leaves those to you, so that negating it negates only the constraints.
        """
        return z3_terms.to_z3(self._data, terms, signed, domains)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Model:
        """The model that a parsed model file describes."""
        return cls._of(read_model(document))

    @classmethod
    def _of(cls, data: ModelData) -> Model:
        model = cls()
        model._data = data
        return model

    def to_dict(self) -> dict[str, Any]:
        return write_model(self._data)

    def save(self, path: PathLike) -> None:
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


def load(path: PathLike, data: Any = None, *, source_lines: bool = True) -> Model:
    """Reads a model file, DIMACS (.cnf, .dimacs), UVL (.uvl), XCSP3 (.xml) or MiniZinc (.mzn, .fzn).

    `data` goes with a .mzn file: a data file, text such as "n = 8;", a dict, or a list of those. Without
    `source_lines` it compiles faster, but `explain` can no longer name the model's own constraints.
    """
    return Model._of(read_file(path, data, source_lines))
