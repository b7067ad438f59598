"""A model's constraints as kernel terms over narrowed domains, and their solutions as checked values."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rangeroots.base import Domain, ModelError, Overflow, SolverError, TooLarge, brief, located, timed
from rangeroots.base.collector import collector_paused
from rangeroots.encoders import EncodingOptions, least_clauses
from rangeroots.expressions import Expr, Hints, ModelData, Statement, Variable, cells, has_value, lower
from rangeroots.expressions.evaluate import Evaluator
from rangeroots.expressions.expr import BoolExpr, BoolVar, SetVar
from rangeroots.kernel import Substitution, conjuncts, negate, takes_all, without_globals
from rangeroots.kernel.terms import TRUE, Const, Term, Var, Within, subterms, variables_in
from rangeroots.presolve.presolver import Presolved, presolve
from rangeroots.strength.strengthening import optionally_strengthened, strengthened
from rangeroots.whole_model.repeats import gathered


class Decoded:
    """One solution. A cell that the solver never saw takes the lowest value that presolving left it."""

    def __init__(self, found: Mapping[Any, int], narrowed: Mapping[Any, Domain], data: ModelData) -> None:
        self._found, self._narrowed = found, narrowed
        self._declarations, self._constraints = data.declarations, data.statements
        self._members: dict[Hashable, list[int]] = {}
        fixed = [(key, d.min) for key, d in narrowed.items() if isinstance(key, tuple) and key not in found]
        for key, value in [*fixed, *found.items()]:
            if value and isinstance(key, tuple):
                self._members.setdefault(key[0], []).append(key[1])

    def __call__(self, variable: Variable) -> Any:
        if isinstance(variable, SetVar):
            return frozenset(self._members.get(variable.key, ()))
        value = self._found.get(variable.key)
        value = self._narrowed.get(variable.key, variable.domain).min if value is None else value
        return bool(value) if isinstance(variable, BoolVar) else value

    def named(self, variable: Variable) -> Any:
        return variable.named(self(variable)) if variable.names else self(variable)

    def values(self) -> dict[str, Any]:
        """The solution by declared name, like `result.values`."""
        return {
            name: d.arranged(list(map(self.named, timed(d.members)))) if d.shape else self.named(d.members[0])
            for name, d in timed(self._declarations.items())
        }

    def verified(self, assumed: Iterable[BoolExpr] = ()) -> Evaluator:
        """Holds the solution against the definitions, and returns the evaluator that did."""
        evaluate = Evaluator(lambda v: Domain.of(self(v)) if isinstance(v, SetVar) else self(v))
        for constraint in [*self._constraints, *assumed]:
            if not evaluate(constraint):
                raise SolverError(
                    f"the solver's answer breaks {brief(constraint)}: a fault in the backend, in rangeroots, "
                    "or in a constraint of your own whose decomposition differs from its definition"
                )
        return evaluate


def lowered_constraints(
    statements: Iterable[Statement],
    options: EncodingOptions,
    domains: Mapping[Hashable, Domain] | None = None,
    alike: Mapping[Expr, Term] | None = None,
) -> list[Term]:
    """The statements as terms, each at the greater of its own strength and that of the options."""
    terms, narrowed, strength = list[Term](), Substitution(domains or {}), options.strength
    for statement in statements:
        if alike and (repeated := alike.get(statement.constraint)) and not statement.strength:
            terms += [] if repeated is TRUE else [narrowed(repeated)]
            continue
        try:
            condition = narrowed(lower(statement.constraint))
            level = "domain" if strength == "domain" else statement.strength or strength
            terms += strengthened(condition, level) if level else without_globals([condition], options.takes)
        except ModelError:
            with located(statement.title):
                raise
    return terms


def _stated_domains(statements: Sequence[Statement]) -> dict[Hashable, Domain]:
    """The domains that tests of single variables leave, if a table or the like is to be decomposed."""
    conditions = lowered_constraints(statements, EncodingOptions(takes=takes_all))
    domains: dict[Hashable, Domain] = {}
    for test in conjuncts(conditions) if any(x.has_global for x in conditions) else ():
        if isinstance(test, Within) and isinstance(x := test.subject, Var):
            domains[x.key] = domains.get(x.key, x.domain) & test.values
    return domains if all(domains.values()) else {}


@dataclass
class _CellsOf:
    """Holds the keys of the cells of some declared variables, without listing those of sets."""

    keys: set[Hashable]

    def __contains__(self, key: object) -> bool:
        return (key[0] if isinstance(key, tuple) else key) in self.keys


class LoweredModel:
    """What a solver or a counter works on: `conditions`, and how to read their solutions."""

    @collector_paused()
    def __init__(
        self,
        data: ModelData,
        options: EncodingOptions,
        *,
        also: Sequence[Term] = (),
        projected: Iterable[Variable] | None = None,
        by_shape: bool = False,
    ) -> None:
        """Lowers and presolves the constraints, and the conditions that must `also` hold.

        If `projected` is given, presolving may replace variables. The open cells of the projected ones still
        tell the same solutions apart. `by_shape` suits conditions that only go to an encoder: those of one
        shape become one `Repeated`.
        """
        data.check_size()
        self.data, self._options = data, options
        self._snapshot = data.snapshot()
        self.statements = self._snapshot.statements
        plain = [x for x in self.statements if not x.strength]
        may_gather = by_shape and not options.strength and options.encoding != "bv"
        alike = gathered([x.constraint for x in plain], projected is not None) if may_gather else {}
        stated = _stated_domains([x for x in plain if x.constraint not in alike]) if options.presolve else {}
        narrowed = Substitution(stated)
        conditions = lowered_constraints(self.statements, options, stated, alike)
        conditions = conjuncts([*conditions, *without_globals(list(map(narrowed, also)), options.takes)])
        optional = (pair for statement in self.statements for pair in statement.optional_strengths)
        if wanted := [(narrowed(lower(x)), level) for x, level in optional]:
            conditions = conjuncts([*conditions, *optionally_strengthened(wanted)])
        keys = None if projected is None else _CellsOf({variable.key for variable in projected})
        presolved = presolve(conditions, keys) if options.presolve else Presolved(conditions, {}, {})
        self.conditions, self._domains, replaced = presolved
        self._domains = stated | self._domains
        self.narrowed = Substitution(self._domains, replaced)
        self._replaced = {key: self.narrowed(term) for key, term in replaced.items()}
        self._deciding = variables_in(self._replaced.values())

    def catch_up(self) -> list[Term]:
        """Takes in what the model gained since, and returns the new conditions."""
        added = self.data.statements[len(self.statements) :]
        conditions = conjuncts(map(self.narrowed, lowered_constraints(added, self._options)))
        self._snapshot = self.data.snapshot()
        self.statements = self._snapshot.statements
        self.conditions += conditions
        return conditions

    def term(self, expr: Expr) -> Term:
        return self.narrowed(lower(expr))

    def cells(self, variables: Iterable[Variable]) -> list[Term]:
        """The kernel variables behind declared ones, or the constants and terms that replace them."""
        return [self.narrowed(cell) for variable in variables for cell in cells(variable)]

    def open_cells(self, variables: Iterable[Variable]) -> list[Var]:
        """The cells that are left to be decided."""
        return [cell for cell in self.kept_cells(variables) if cell.domain.size > 1]

    def as_narrowed(self, cell: Var) -> Var:
        """The cell over its narrowed domain, still a variable even if one value is left."""
        return Var(cell.key, self._domains.get(cell.key, cell.domain))

    def kept_cells(self, variables: Iterable[Variable]) -> list[Var]:
        """The cells that were not replaced, the fixed ones too."""
        own = (cells(x) if isinstance(x, SetVar) else [Var(x.key, x.domain)] for x in variables)
        every = (cell for each in own for cell in each if isinstance(cell, Var))
        return [self.as_narrowed(cell) for cell in every if cell.key not in self._replaced]

    def replaces_any(self, variables: Iterable[Variable]) -> bool:
        own = (cell for x in variables for cell in cells(x) if isinstance(cell, Var))
        return bool(self._replaced) and any(cell.key in self._replaced for cell in own)

    def hinted(self, hints: Hints) -> list[Term]:
        """A condition for each hinted value that presolving has left open."""
        wanted = [
            has_value(x, value) if value in members else negate(has_value(x, value))
            for x, members in hints.items()
            if isinstance(x, SetVar)
            for value in x.domain
        ]
        wanted += [has_value(x, value) for x, value in hints.items() if not isinstance(x, SetVar)]
        return [condition for condition in map(self.narrowed, wanted) if not isinstance(condition, Const)]

    def decoded(self, found: Mapping[Hashable, int]) -> Decoded:
        """A solver's values, with those of the variables that presolving replaced."""
        if self._replaced:
            fixed = {x.key: Domain.single(found.get(x.key, x.domain.min)) for x in self._deciding}
            evaluated = Substitution(fixed)
            found = {**found, **{key: evaluated(term).domain.min for key, term in self._replaced.items()}}
        return Decoded(found, self._domains, self._snapshot)


@contextmanager
def blaming_size(data: ModelData) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        measure = _largest_number if isinstance(error, Overflow) else least_clauses
        suspects: list[tuple[str, Expr]] = [(s.title, s.constraint) for s in data.statements]
        if isinstance(error, Overflow) and (goal := data.goal()):
            suspects += [("the objective", term) for term in goal.terms]
        if not suspects:
            raise
        title, expr = max(suspects, key=lambda pair: measure(without_globals([lower(pair[1])])))
        with located(f"{title}, {brief(expr)}"):
            raise


def _largest_number(terms: Sequence[Term]) -> int:
    return max(max(-x.domain.min, x.domain.max) for x in subterms(terms) if x.domain)
