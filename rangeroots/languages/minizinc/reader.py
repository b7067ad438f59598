"""From a parsed FlatZinc file to a model. A variable that a constraint defines becomes that term."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from rangeroots.base import EMPTY, ZERO, Domain, bottom_up, check_time, collector_paused, limits
from rangeroots.base.errors import ModelError, brief, located, printable
from rangeroots.expressions import BoolExpr, ModelData, Objective, as_bool, as_int, as_set, possible_values
from rangeroots.expressions.functions import any_of, flattened, member
from rangeroots.expressions.tree import Expr, Variable
from rangeroots.languages.idioms import are_defined, strict
from rangeroots.languages.minizinc import builtins, globals  # noqa: F401
from rangeroots.languages.minizinc.annotations import LabelledGroups, search_hints, warm_starts
from rangeroots.languages.minizinc.definitions import Defining, definitions_in, unknowns_in
from rangeroots.languages.minizinc.flat import Call, FlatModel, Named, Unknown
from rangeroots.languages.minizinc.parser import NO_FLOATS, described
from rangeroots.languages.minizinc.predicate import Parameter, Predicate, Takes, predicate_named

# In FlatZinc, a sum this deep in sums stays a variable. Writing out a chain would be quadratic.
_NESTED_SUMS = 16

# An unbounded integer gets these bounds, or wider ones if the file has larger constants.
_LEAST_BOUND = 2**31 - 1
_VARIABLE_TYPES = {Takes.INT_TERM: ("int", "bool"), Takes.BOOL_TERM: ("bool",), Takes.SET_TERM: ("set",)}
_CONSTANT_TYPES = {
    Takes.INT: (int,),
    Takes.INT_TERM: (int, bool),
    Takes.BOOL_TERM: (bool,),
    Takes.SET: (Domain,),
    Takes.SET_TERM: (Domain,),
}
_TAKEN_AS = {"int": Takes.INT_TERM, "bool": Takes.BOOL_TERM, "set": Takes.SET_TERM}


@collector_paused()
def translate(flat: FlatModel, *, outputs_only: bool = False) -> ModelData:
    """The model of a FlatZinc file. Solutions differ in the modeller's variables, or only in the outputs."""
    return _Translation(flat, outputs_only).data


def _members(named: Named) -> list[Any]:
    return [named.value] if named.index_sets is None else named.value


def _numeric_operands(expr: Expr) -> Sequence[Expr]:
    return () if isinstance(expr, BoolExpr) else expr.children


def _values_of(value: Any) -> Domain | None:
    if isinstance(value, Unknown):
        return value.domain
    return value if isinstance(value, Domain) else Domain.single(int(value))


class _Translation:
    """The passes from FlatZinc to a model, in the order in which `__init__` runs them."""

    def __init__(self, flat: FlatModel, outputs_only: bool) -> None:
        self.data = ModelData()
        self._flat, self._groups = flat, LabelledGroups()
        self._terms: dict[Unknown, Any] = {}
        self._constants: dict[tuple[Takes, Any], Expr] = {}
        self._is_unbounded: dict[Expr, bool] = {}
        self._sum_depths: dict[Unknown, int] = {}
        self._declared: dict[str, list[Any]] = {}

        calls = self._predicates()
        shown = [named for named in flat.named if named.is_output or not outputs_only]
        self._shown_names = {named.name for named in shown}
        # Where constraints are to be blamed, a modeller's variable must not hide the one that defines it.
        has_paths = any("mzn_path" in call.annotations for call in flat.calls)
        started = warm_starts(flat.search)
        definitions = definitions_in(calls, {*started, *unknowns_in([x.value for x in shown if has_paths])})
        self._uses = Counter(x for call in calls for x in unknowns_in(call.args))
        self._declare(shown, definitions, outputs_only)
        for x, definition in definitions.items():
            self._at(definition.call, self._define, x, definition)
            del calls[definition.call]
        for call, predicate in calls.items():
            self._at(call, self._state, call, predicate)
        self._link(shown)
        self._groups.state_in(self.data)
        with located(f"line {flat.solve_line}"):
            if flat.goal != "satisfy":
                self.data.objective = Objective(flat.goal, (self._argument(Takes.INT_TERM, flat.objective),))
        hints = ((self._terms[x], value) for x, value in (search_hints(flat.search) | started).items())
        self.data.hints = {x: value for x, value in hints if isinstance(x, Variable)}

    def _at(self, call: Call, step: Any, *args: Any) -> Any:
        check_time()
        try:
            return step(*args)
        except ModelError as error:
            raise type(error)(f"line {call.line}: {printable(call.name[:80])}: {error}") from None

    def _predicates(self) -> dict[Call, Predicate]:
        known: dict[tuple[str, int], Predicate] = {}
        for call in self._flat.calls:
            if (key := (call.name, len(call.args))) not in known:
                with located(f"line {call.line}"):
                    if "float" in call.name:
                        raise ModelError(NO_FLOATS)
                    known[key] = predicate_named(*key)
        return {call: known[call.name, len(call.args)] for call in self._flat.calls}

    def _declare(self, shown: list[Named], definitions: dict[Unknown, Defining], outputs_only: bool) -> None:
        """Declares every variable without a definition, as a member of what is shown if it stands there."""
        for x in self._flat.unknowns:
            if x.domain == EMPTY and x.type == "int":
                self._groups.add(any_of(), f"the declaration of {x.name}")
                x.domain = ZERO
        for named in shown:
            members = _members(named)
            # What holds an unbounded term waits until the bounds of that term are known.
            if not any(isinstance(x, Unknown) and x.domain is None and x in definitions for x in members):
                self._declare_shown(named, list(map(_values_of, members)))
                for x, variable in zip(members, self._declared[named.name], strict=True):
                    if isinstance(x, Unknown) and x not in definitions:
                        self._terms.setdefault(x, variable)
        for x in self._flat.unknowns:
            if x not in definitions and x not in self._terms:
                self._terms[x] = self._variable_for(x, x.domain, is_auxiliary=outputs_only or x.is_introduced)

    def _declare_shown(self, named: Named, domains: Sequence[Domain | None]) -> None:
        known = [domain for domain in domains if domain is not None]
        whole = Domain.union(known or [ZERO]) if len(known) == len(domains) else None
        shape = None if named.index_sets is None else [indices.size for indices in named.index_sets]
        self._declared[named.name] = flattened([self._new(named, whole, shape, is_auxiliary=False)])

    def _variable_for(self, x: Unknown, domain: Domain | None, *, is_auxiliary: bool) -> Any:
        name = x.name
        while name in self.data.declarations or name in self._shown_names:
            name += "_"
        return self._new(Named(name, x.type, x, None, False, x.line), domain, None, is_auxiliary)

    def _new(self, named: Named, domain: Domain | None, shape: list[int] | None, is_auxiliary: bool) -> Any:
        try:
            if domain is None and named.type == "set":
                raise ModelError("a set variable needs a bounded domain")
            values = Domain.between(-self._bound, self._bound) if domain is None else domain
            flags = {"is_auxiliary": is_auxiliary, "is_unbounded": domain is None}
            declared = self.data.declare(named.name.strip("'"), named.type, values, shape, **flags)
        except ModelError as error:
            raise type(error)(f"line {named.line}: {brief(named.name)}: {error}") from None
        if domain is None:
            self._is_unbounded |= dict.fromkeys(flattened([declared]), True)
        return declared

    def _define(self, x: Unknown, definition: Defining) -> None:
        call, function = definition.call, definition.function
        parameters = list(function.parameters)
        self._check(parameters.pop(function.result or 0), x)
        args = list(map(self._argument, parameters, definition.args))
        term = function.build(*args)
        # FlatZinc's one rule for undefined terms: a function that defines a variable must have a value.
        for is_defined in are_defined([term]):
            self._groups.add_from(call, is_defined)
        if x.type == "bool":
            term = as_bool(term)
        if not self._suits_as_term(x, term, definition):
            domain = self._values(term) if x.domain is None else x.domain
            variable = self._variable_for(x, domain, is_auxiliary=True)
            self._groups.add_from(call, variable == term)
            term = variable
        elif x.domain is not None and x.type != "bool" and not self._lies_within(term, x):
            self._groups.add_from(call, _in_domain(term, x))
        self._terms[x] = term

    def _suits_as_term(self, x: Unknown, term: Expr, definition: Defining) -> bool:
        """A defined variable stays one where that keeps the formula small, or the nesting in bounds."""
        if term.depth > limits.nesting // 4:
            return False
        if x.type != "int" or isinstance(term, BoolExpr):
            return True
        parts = list(unknowns_in(definition.args))
        if definition.is_sum or definition.call.name == "int_plus":
            # A sum within a sum is written out there: in each of its users, and at each step of a chain.
            depth = 1 + max([self._sum_depths.get(part, 0) for part in parts], default=0)
            if depth > _NESTED_SUMS or (len(parts) > 2 and self._uses[x] > 3):
                return False
            self._sum_depths[x] = depth
        elif len(parts) == 1:
            self._sum_depths[x] = self._sum_depths.get(parts[0], 0)
        if x.domain is None or self._uses[x] == 1:
            return True
        values = self._values(term)
        return values is not None and values.max - values.min <= 2 * (x.domain.max - x.domain.min) + 16

    def _values(self, term: Expr) -> Domain | None:
        """A superset of a term's values, or None if the term is built on an unbounded variable."""
        known = self._is_unbounded
        for part in bottom_up([term], _numeric_operands, known) if known else ():
            known[part] = any(map(known.get, _numeric_operands(part)))
        return None if known.get(term) else possible_values(term)

    def _lies_within(self, term: Any, x: Unknown) -> bool:
        values = self._values(term)
        return values is not None and x.domain is not None and values <= x.domain

    def _state(self, call: Call, predicate: Predicate) -> None:
        args = list(map(self._argument, predicate.parameters, call.args))
        result = None if predicate.result is None else call.args[predicate.result]
        if type(result) is bool and predicate.parameters[predicate.result or 0] is Takes.BOOL_TERM:
            del args[predicate.result or 0]
            holds = as_bool(term := predicate.build(*args))
            self._groups.add_from(call, strict(holds if result else ~holds, [term]))
        else:
            self._groups.add_from(call, predicate.constraint(args))

    def _link(self, shown: Sequence[Named]) -> None:
        """Ties each member of what is shown to the term, the constant or the narrower domain that it has."""
        for named in shown:
            members = _members(named)
            terms = [self._argument(_TAKEN_AS[named.type], x) for x in members]
            if named.name not in self._declared:
                pairs = zip(map(_values_of, members), terms, strict=True)
                domains = [self._values(term) if own is None else own for own, term in pairs]
                self._declare_shown(named, domains)
            label = f"the declaration of {named.name}"
            for x, term, variable in zip(members, terms, self._declared[named.name], strict=True):
                if term is not variable:
                    self._groups.add(variable == term, label)
                elif x.domain is not None and (
                    x.domain != variable.domain or self._is_unbounded.get(variable)
                ):
                    self._groups.add(_in_domain(variable, x), label)

    def _argument(self, parameter: Parameter, value: Any) -> Any:
        if isinstance(parameter, list):
            if not isinstance(value, list):
                raise ModelError(f"expected an array, not {described(value)}")
            if parameter[0] is Takes.INT and set(map(type, value)) == {int}:
                return value
            return [self._argument(parameter[0], member) for member in value]
        self._check(parameter, value)
        if type(value) is Unknown:
            return self._terms[value]
        if parameter not in _VARIABLE_TYPES:
            return value
        if (parameter, value) not in self._constants:
            as_term: Any = {Takes.INT_TERM: as_int, Takes.BOOL_TERM: as_bool, Takes.SET_TERM: as_set}
            self._constants[parameter, value] = as_term[parameter](value)
        return self._constants[parameter, value]

    def _check(self, parameter: Any, value: Any) -> None:
        is_variable = type(value) is Unknown
        allowed: Any = _VARIABLE_TYPES.get(parameter, ()) if is_variable else _CONSTANT_TYPES[parameter]
        if (value.type if is_variable else type(value)) not in allowed:
            raise ModelError(f"expected {parameter.value}, not {described(value)}")

    @cached_property
    def _bound(self) -> int:
        args = (arg for call in self._flat.calls for arg in call.args)
        numbers = (x for arg in args for x in (arg if type(arg) is list else [arg]))
        return max([_LEAST_BOUND, *(4 * abs(number) for number in numbers if type(number) is int)])


def _in_domain(term: Any, x: Unknown) -> BoolExpr:
    return term <= x.domain if x.type == "set" else member(term, x.domain or EMPTY)
