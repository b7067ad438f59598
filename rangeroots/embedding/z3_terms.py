"""A model as an expression over someone else's Z3 terms."""

from collections.abc import Hashable, Iterator
from typing import Any

import z3

from rangeroots.base import BINARY, EMPTY, Domain, ModelError, brief, located
from rangeroots.encoders import EncodingOptions, Layout
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.encoders.smt_integers import IntegerScript
from rangeroots.expressions import BoolVar, ModelData, SetVar, Statement, Variable, cells
from rangeroots.formats.literal_map import by_variable
from rangeroots.kernel import Term, Var, as_all_different, conjuncts, variables_in
from rangeroots.whole_model import Unbounded, lowered_constraints, require_bounds, unbounded_in, widened

Given = list[tuple[Term, Any]]


def to_z3(data: ModelData, terms: object, signed: bool, domains: bool) -> Any:
    data.check_size()
    with located("terms"):
        entries = by_variable(data, terms)
        widths = [term.size() for term in entries.values() if z3.is_bv(term)]
        unbounded = unbounded_in(data)
        copies = widened(unbounded, data.statements, max(widths, default=0)) if unbounded else {}
        for x, entry in entries.items():
            if z3.is_bv(entry) and not data.declarations[x.array].is_unbounded:
                _check_width(x, entry.size(), signed)
        given = [pair for x, entry in entries.items() for pair in _cell_terms(copies.get(x, x), entry)]
    if any(isinstance(copy, BoolVar) for copy in copies.values()):
        raise Unbounded("a power and its exponent are both unbounded: give one of them a domain")
    contexts = {id(term.ctx): term.ctx for _, term in given}
    if len(contexts) > 1:
        raise ModelError("terms: they belong to different Z3 contexts")
    context = next(iter(contexts.values()), z3.main_ctx())
    # A strength means nothing to Z3, so the statements are made anew without theirs.
    statements = (Statement(copies.get(s, s.constraint), s.label, s.position) for s in data.statements)
    conditions = lowered_constraints(statements, EncodingOptions())
    are_booleans = all(z3.is_bool(x) or isinstance(x, dict) for x in map(entries.get, data.variables()))
    # Z3 is slow to see the bits of an integer, and the integer in a bit-vector.
    if (unbounded or are_booleans or any(z3.is_int(term) for _, term in given)) and not widths:
        free = {x.key for x in unbounded}
        free |= {cell.key for cell, _ in given if isinstance(cell, Var) and not domains}
        fixed = [_number(x) == cell.domain.min for cell, x in given if domains and not isinstance(cell, Var)]
        return z3.And(*fixed, _over_integers(conditions, dict(given), free, context), context)
    if any(not z3.is_bv(entries.get(x)) for x in unbounded):
        require_bounds(data)
    return _over_bits(conditions, given, signed, domains, context)


def _check_width(x: Variable, width: int, signed: bool) -> None:
    """Raises ModelError if a bit-vector cannot hold all values, whose solutions would be lost."""
    lowest = -(1 << width - 1) if signed else 0
    if isinstance(x, SetVar) or x.domain <= Domain.between(lowest, lowest + (1 << width) - 1):
        return
    advice = "pass signed=True" if x.domain.min < 0 and not signed else "widen it or narrow the domain"
    raise ModelError(
        f"{brief(x)} has the values {x.domain}, and {'a ' if signed else 'an un'}signed bit-vector of "
        f"{width} bits cannot hold them all: {advice}"
    )


def _number(term: Any) -> Any:
    return z3.If(term, 1, 0) if z3.is_bool(term) else term


def _parsed(text: str, context: Any) -> Any:
    return z3.And(*z3.parse_smt2_string(text, ctx=context), context)


def _over_integers(conditions: list[Term], theirs: dict[Term, Any], free: set[Hashable], context: Any) -> Any:
    """The conditions in integer arithmetic. Variables whose keys are `free` are not held to domains."""
    variables = [x for x in theirs if isinstance(x, Var)]
    booleans = {x for x in variables if z3.is_bool(theirs[x]) and x.domain == BINARY}
    script = IntegerScript(conditions, variables, free, booleans)
    numbers = {x: _number(theirs[x]) for x in script.variables if x in theirs and x not in booleans}
    renaming = [
        (z3.Bool(name, context), theirs[x])
        if x in booleans
        else (z3.Int(name, context), numbers[x] if x in numbers else z3.FreshInt("rangeroots", context))
        for x, name in script.variables.items()
    ]
    return z3.substitute(_parsed(script.as_one_assertion(), context), *renaming)


def _native(condition: Term, theirs: dict[Term, Any], context: Any) -> Any:
    """The condition in Z3's own terms, if it is over Booleans or keeps bit-vectors of one width apart."""
    terms, values = as_all_different(condition) or ((), EMPTY)
    items: list[Any] = [theirs.get(x) if x.domain <= values else None for x in terms]
    if items and all(z3.is_bv(x) and x.size() == items[0].size() for x in items):
        return z3.Distinct(*items)
    variables = variables_in([condition])
    if variables and all(z3.is_bool(theirs.get(x)) for x in variables):
        own: dict[Term, Any] = {x: theirs[x] for x in variables}
        return _over_integers([condition], own, {x.key for x in variables}, context)
    return None


def _over_bits(conditions: list[Term], given: Given, signed: bool, domains: bool, context: Any) -> Any:
    theirs = dict(given)
    natives = {condition: _native(condition, theirs, context) for condition in conjuncts(conditions)}
    script = Script()
    encoder = BitVectorEncoder(script, unconstrained=() if domains else theirs)
    encoder.require([condition for condition, native in natives.items() if native is None])
    facts = [native for native in natives.values() if native is not None]
    bits: dict[int, Any] = {}
    for cell, term in given:
        layout = encoder.declare(cell) if isinstance(cell, Var) else Layout(cell.domain, range(0), "binary")
        in_hull, spelled = _spelled(term, layout, signed)
        facts += [in_hull] * domains
        bits |= dict(zip(layout.variables, spelled, strict=True))
    renaming = [
        (z3.Bool(f"p{v}", context), bits[v] if v in bits else z3.FreshBool("rangeroots", context))
        for v in range(1, script.num_vars + 1)
    ]
    return z3.And(*facts, z3.substitute(_parsed(script.as_one_assertion(), context), *renaming), context)


def _cell_terms(variable: Variable, entry: Any) -> Iterator[tuple[Term, Any]]:
    is_set = isinstance(variable, SetVar)
    if is_set and not (isinstance(entry, dict) and Domain.of(entry) == variable.domain):
        raise ModelError(f"{brief(variable)}: expected a dict of a Z3 Boolean for each of {variable.domain}")
    theirs = [entry[v] for v in variable.domain] if is_set else [entry]
    for cell, term in zip(cells(variable), theirs, strict=True):
        if not (z3.is_bool(term) or z3.is_int(term) or z3.is_bv(term)):
            expected = "a Z3 Boolean, integer or bit-vector"
            raise ModelError(f"{brief(variable)}: expected {expected}, not {brief(term)}")
        yield cell, term


def _spelled(term: Any, layout: Layout, signed: bool) -> tuple[Any, list[Any]]:
    """The condition that the term lies within the bounds, and the bits of its distance from the lower."""
    low, high, places = layout.domain.min, layout.domain.max, range(len(layout.variables))
    if z3.is_bv(term):
        # Wide enough that no constant wraps around.
        extra = max(abs(low), abs(high)).bit_length() + 2
        term = (z3.SignExt if signed else z3.ZeroExt)(extra, term)
        bits = [z3.Extract(i, i, term - low) == 1 for i in places]
    else:
        term = _number(term)
        if high - low < 256:
            values = range(low, high + 1)
            bits = [z3.Or([term == v for v in values if (v - low) >> i & 1]) for i in places]
        else:
            bits = [(term - low) / (1 << i) % 2 == 1 for i in places]
    return z3.And(term >= low, term <= high), bits
