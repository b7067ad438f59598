"""A model inside someone else's formula: over their PySAT literals, or over their Z3 terms."""

from collections.abc import Hashable, Iterator
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief, located
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.encoders.compactor import Compactor
from rangeroots.encoders.encoder import Layout
from rangeroots.encoders.smt_integers import IntegerScript
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.exporting.formulas import Cnf
from rangeroots.formats.literal_map import by_variable, read_literals
from rangeroots.kernel.terms import Term, Var
from rangeroots.language.expr import BoolVar, SetVar
from rangeroots.language.lower import cells, lower
from rangeroots.language.model_data import ModelData
from rangeroots.language.tree import Variable
from rangeroots.lowering.lowered_model import lowered_constraints
from rangeroots.lowering.unbounded import Unbounded, unbounded_in, warn_of_bounds, widened
from rangeroots.solving.settings import Settings


def to_clauses(
    data: ModelData, literals: object, pool: Any, settings: Settings, lean: bool
) -> list[list[int]]:
    tables = read_literals(data, literals)
    if not (callable(getattr(pool, "id", None)) and hasattr(pool, "top")):
        raise ModelError(f"pool: expected PySAT's IDPool, not {brief(pool)}")
    cnf = Cnf(data, settings, lean=lean)
    pairs = [
        (cnf.literal(x, value), theirs) for x, table in tables.items() for value, theirs in table.items()
    ]
    # Their literals need not have come from the pool.
    pool.top = max([pool.top, *(abs(theirs) for _, theirs in pairs)])
    numbers, links = Compactor(pool.id), []
    for ours, theirs in pairs:
        if ours not in numbers.known:
            numbers.bind(ours, theirs)
        elif (known := numbers[ours]) != theirs:
            links += [[-known, theirs], [known, -theirs]]
    clauses = _without_settled(cnf.clauses, {abs(ours) for ours, _ in pairs}) if lean else cnf.clauses
    return numbers.renumbered(clauses) + links


def _without_settled(clauses: list[list[int]], shared: set[int]) -> list[list[int]]:
    """The clauses without those of our own variables that unit propagation settles."""
    if (derived := UnitPropagation(clauses).derive([])) is None:
        return clauses
    units = [[literal] for literal in sorted(derived) if abs(literal) in shared]
    return units + [
        [x for x in clause if -x not in derived] for clause in clauses if derived.keys().isdisjoint(clause)
    ]


def to_z3(data: ModelData, terms: object, signed: bool) -> Any:
    import z3

    data.check_size()
    with located("terms"):
        entries = by_variable(data, terms)
        widths = [term.size() for term in entries.values() if z3.is_bv(term)]
        unbounded = unbounded_in(data)
        copies = widened(unbounded, data.statements, max(widths, default=0)) if unbounded else {}
        given = [pair for x, entry in entries.items() for pair in _cell_terms(copies.get(x, x), entry)]
    if any(isinstance(copy, BoolVar) for copy in copies.values()):
        raise Unbounded("a power and its exponent are both unbounded: give one of them a domain")
    contexts = {id(term.ctx): term.ctx for _, term in given}
    if len(contexts) > 1:
        raise ModelError("terms: they belong to different Z3 contexts")
    context = next(iter(contexts.values()), z3.main_ctx())
    conditions = lowered_constraints(s for s in data.statements if s not in copies)
    conditions += [lower(copies[s]) for s in data.statements if s in copies]
    theirs = [term for _, term in given]
    # Z3 is slow to see the bits of an integer, and the integer in a bit-vector.
    if (unbounded or any(map(z3.is_int, theirs))) and not widths:
        return _over_integers(conditions, given, {x.key for x in unbounded}, context)
    if any(not z3.is_bv(entries.get(x)) for x in unbounded):
        warn_of_bounds(data)
    return _over_bits(conditions, given, signed, context)


def _parsed(text: str, context: Any) -> Any:
    import z3

    return z3.And(*z3.parse_smt2_string(text, ctx=context), context)


def _over_integers(
    conditions: list[Term], given: list[tuple[Term, Any]], unbounded: set[Hashable], context: Any
) -> Any:
    import z3

    numbers = [(cell, z3.If(term, 1, 0) if z3.is_bool(term) else term) for cell, term in given]
    theirs = {cell: term for cell, term in numbers if isinstance(cell, Var)}
    script = IntegerScript(conditions, list(theirs), unbounded)
    renaming = [
        (z3.Int(name, context), theirs[x] if x in theirs else z3.FreshInt("rangeroots", context))
        for x, name in script.variables.items()
    ]
    fixed = [term == cell.domain.min for cell, term in numbers if not isinstance(cell, Var)]
    return z3.And(*fixed, z3.substitute(_parsed(script.as_one_assertion(), context), *renaming), context)


def _over_bits(conditions: list[Term], given: list[tuple[Term, Any]], signed: bool, context: Any) -> Any:
    import z3

    script = Script()
    encoder = BitVectorEncoder(script)
    encoder.require(conditions)
    in_hulls = []
    bits: dict[int, Any] = {}
    for cell, term in given:
        layout = encoder.declare(cell) if isinstance(cell, Var) else Layout(cell.domain, range(0), "binary")
        in_hull, spelled = _spelled(term, layout, signed)
        in_hulls.append(in_hull)
        bits |= dict(zip(layout.variables, spelled, strict=True))
    renaming = [
        (z3.Bool(f"p{v}", context), bits[v] if v in bits else z3.FreshBool("rangeroots", context))
        for v in range(1, script.num_vars + 1)
    ]
    return z3.And(*in_hulls, z3.substitute(_parsed(script.as_one_assertion(), context), *renaming), context)


def _cell_terms(variable: Variable, entry: Any) -> Iterator[tuple[Term, Any]]:
    import z3

    is_set = isinstance(variable, SetVar)
    if is_set and not (isinstance(entry, dict) and Domain.of(entry) == variable.domain):
        raise ModelError(
            f"{brief(variable)}: expected a dict with a Z3 Boolean for each of {variable.domain}"
        )
    for cell, term in zip(
        cells(variable), [entry[v] for v in variable.domain] if is_set else [entry], strict=True
    ):
        if not (z3.is_bool(term) or z3.is_int(term) or z3.is_bv(term)):
            raise ModelError(
                f"{brief(variable)}: expected a Z3 Boolean, integer or bit-vector, not {brief(term)}"
            )
        yield cell, term


def _spelled(term: Any, layout: Layout, signed: bool) -> tuple[Any, list[Any]]:
    """The condition that the term lies within the bounds, and the bits of its distance from the lower."""
    import z3

    low, high, places = layout.domain.min, layout.domain.max, range(len(layout.variables))
    if z3.is_bv(term):
        # Wide enough that no constant wraps around.
        extra = max(abs(low), abs(high)).bit_length() + 2
        term = (z3.SignExt if signed else z3.ZeroExt)(extra, term)
        bits = [z3.Extract(i, i, term - low) == 1 for i in places]
    else:
        term = z3.If(term, 1, 0) if z3.is_bool(term) else term
        if high - low < 256:
            values = range(low, high + 1)
            bits = [z3.Or([term == v for v in values if (v - low) >> i & 1]) for i in places]
        else:
            bits = [(term - low) / (1 << i) % 2 == 1 for i in places]
    return z3.And(term >= low, term <= high), bits
