"""A model's constraints as kernel terms over narrowed domains, and the way back to its variables."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rangeroots.base.clock import check_time
from rangeroots.base.collector import collector_paused
from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, Overflow, SolverError, TooLarge, brief, located
from rangeroots.encoders.sizes import least_clauses
from rangeroots.kernel.decompose import Takes, all_but_globals, takes_all, without_globals
from rangeroots.kernel.logic import conjuncts, negate
from rangeroots.kernel.rewrite import Substitution
from rangeroots.kernel.terms import Const, Term, Var, Within, subterms, variables_in
from rangeroots.language.evaluate import Evaluator
from rangeroots.language.expr import BoolExpr, BoolVar, SetVar
from rangeroots.language.lower import cells, has_value, lower, lower_partial
from rangeroots.language.model_data import Hints, ModelData
from rangeroots.language.statement import Statement
from rangeroots.language.tree import Expr, Variable
from rangeroots.presolve.presolver import Presolved, presolve
from rangeroots.strength.strengthening import granted, strengthened


def lowered_constraints(
    statements: Iterable[Statement],
    takes: Takes = all_but_globals,
    strength: str | None = None,
    domains: Mapping[Hashable, Domain] | None = None,
) -> list[Term]:
    """A statement gets the greater of its own strength and the one given."""
    terms, narrowed = list[Term](), Substitution(domains or {})
    for statement in statements:
        try:
            condition = narrowed(lower(statement.constraint))
            level = "domain" if strength == "domain" else statement.strength or strength
            terms += strengthened(condition, level) if level else without_globals([condition], takes)
        except ModelError:
            with located(statement.title):
                raise
    return terms


def _stated_domains(statements: Sequence[Statement]) -> dict[Hashable, Domain]:
    """What tests of single variables leave, if there is a table or the like: that is costly to decompose."""
    conditions = lowered_constraints((x for x in statements if not x.strength), takes_all)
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
        *,
        presolved: bool,
        also: Sequence[Term] = (),
        projected: Iterable[Variable] | None = None,
        takes: Takes = all_but_globals,
        strength: str | None = None,
    ) -> None:
        """`also` must hold beside the constraints. Global terms that the solver `takes` stay whole.

        If `projected` is given, presolving may replace variables. The open cells of the projected ones still
        tell the same solutions apart.
        """
        data.check_size()
        self.data, self._takes, self._strength = data, takes, strength
        self.statements = list(data.statements)
        self._declarations = dict(data.declarations)
        stated = _stated_domains(self.statements) if presolved else {}
        narrowed = Substitution(stated)
        conditions = lowered_constraints(self.statements, takes, strength, stated)
        conditions = conjuncts([*conditions, *without_globals(list(map(narrowed, also)), takes)])
        if wishes := [
            (narrowed(lower(x)), level) for statement in self.statements for x, level in statement.wishes
        ]:
            conditions = conjuncts([*conditions, *granted(wishes)])
        keys = None if projected is None else _CellsOf({variable.key for variable in projected})
        self.conditions, self._domains, replaced = (
            presolve(conditions, keys) if presolved else Presolved(conditions, {}, {})
        )
        self._domains = stated | self._domains
        self.narrowed = Substitution(self._domains, replaced)
        self._replaced = {key: self.narrowed(term) for key, term in replaced.items()}
        self._deciding = variables_in(self._replaced.values())

    def catch_up(self) -> list[Term]:
        """Takes in what the model gained since, and returns the new conditions."""
        added = self.data.statements[len(self.statements) :]
        conditions = conjuncts(map(self.narrowed, lowered_constraints(added, self._takes, self._strength)))
        self.statements += added
        self.conditions += conditions
        self._declarations = dict(self.data.declarations)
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

    def decoder(self, found: Mapping[Hashable, int]) -> Callable[[Variable], Any]:
        """The value of each declared variable. One that the solver never saw takes its lowest."""
        found = self._with_replaced(found) if self._replaced else found
        members: dict[Hashable, list[int]] = {}
        fixed = [
            (key, d.min) for key, d in self._domains.items() if isinstance(key, tuple) and key not in found
        ]
        for key, value in [*fixed, *found.items()]:
            if value and isinstance(key, tuple):
                members.setdefault(key[0], []).append(key[1])

        def value_of(variable: Variable) -> Any:
            check_time()
            if isinstance(variable, SetVar):
                return frozenset(members.get(variable.key, ()))
            value = found.get(variable.key)
            value = self._domains.get(variable.key, variable.domain).min if value is None else value
            return bool(value) if isinstance(variable, BoolVar) else value

        return value_of

    def _with_replaced(self, found: Mapping[Hashable, int]) -> dict[Hashable, int]:
        evaluated = Substitution(
            {x.key: Domain.single(found.get(x.key, x.domain.min)) for x in self._deciding}
        )
        return {**found, **{key: evaluated(term).domain.min for key, term in self._replaced.items()}}

    def values(self, found: Mapping[Hashable, int]) -> dict[str, Any]:
        value_of = self.decoder(found)
        return {name: d.arranged(list(map(value_of, d.members))) for name, d in self._declarations.items()}

    def verified(self, found: Mapping[Hashable, int], assumed: Sequence[BoolExpr] = ()) -> Evaluator:
        """Holds a solution against the definitions, and returns the evaluator that did."""
        value_of = self.decoder(found)
        evaluate = Evaluator(lambda v: Domain.of(value_of(v)) if isinstance(v, SetVar) else value_of(v))
        for constraint in [*self.statements, *assumed]:
            if not evaluate(constraint):
                raise SolverError(
                    f"the solver's answer breaks {brief(constraint)}: a fault in the backend, in rangeroots, "
                    "or in a constraint of your own whose decomposition differs from its definition"
                )
        return evaluate

    @contextmanager
    def blaming_size(self) -> Iterator[None]:
        """Names the constraint most likely at fault when the formula gets too large."""
        try:
            yield
        except TooLarge as error:
            measure = _largest_number if isinstance(error, Overflow) else least_clauses
            suspects: list[tuple[str, Expr]] = [(s.title, s.constraint) for s in self.statements]
            if isinstance(error, Overflow) and (goal := self.data.goal()):
                suspects += [("the objective", term) for term in goal.terms]
            if not suspects:
                raise
            title, expr = max(
                suspects, key=lambda pair: measure(without_globals([lower_partial(pair[1])[0]]))
            )
            with located(f"{title}, {brief(expr)}"):
                raise


def _largest_number(terms: Sequence[Term]) -> int:
    return max(max(-x.domain.min, x.domain.max) for x in subterms(terms) if x.domain)
