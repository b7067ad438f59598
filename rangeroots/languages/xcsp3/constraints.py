"""The constraints of XCSP3-core, each as one of the catalog's where that has it. Lists count from 0."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, pairwise
from typing import Any, TypeAlias

from rangeroots import catalog
from rangeroots.base import ModelError, limits, one_of
from rangeroots.catalog.classes import indices, occurrences
from rangeroots.expressions import BoolExpr, IntExpr, as_int, as_ints, by_condition, by_index, possible_values
from rangeroots.expressions import functions as fn
from rangeroots.languages import idioms
from rangeroots.languages.idioms import Terms, truth
from rangeroots.languages.xcsp3 import tables
from rangeroots.languages.xcsp3.elements import Element
from rangeroots.languages.xcsp3.fields import ORDERS, Condition, Fields

Reader: TypeAlias = Callable[[Element, Fields], BoolExpr]

CONSTRAINTS: dict[str, Reader] = {}

_CASES = {"increasing": "le", "strictlyIncreasing": "lt", "decreasing": "ge", "strictlyDecreasing": "gt"}


def _reads(*tags: str) -> Callable[[Reader], Reader]:
    def register(reader: Reader) -> Reader:
        CONSTRAINTS.update(dict.fromkeys(tags, reader))
        return reader

    return register


def constraint_in(element: Element, read: Fields) -> BoolExpr:
    """The constraint that an element states. It is false wherever an expression in it is undefined."""
    read.expressions.clear()
    return idioms.strict(CONSTRAINTS[element.tag](element, read), read.expressions)  # type: ignore[no-any-return]


def _paired(*lists: Sequence[Any]) -> list[Any]:
    if len(set(lengths := list(map(len, lists)))) > 1:
        raise ModelError(f"its lists must have one length, and have {' and '.join(map(str, lengths))}")
    return list(zip(*lists, strict=True))


def _in_pairs(items: Sequence[Any]) -> Any:
    limits.check("clauses", len(items) ** 2, f"pairing {len(items):,} items")
    return combinations(items, 2)


def _lines(c: Element, read: Fields) -> list[list[Terms]]:
    """The rows and the columns of a matrix."""
    rows = read.matrix(c.one("matrix"))
    return [list(rows), _paired(*rows)]


# Generic constraints, and those of languages


@_reads("intension")
def _intension(c: Element, read: Fields) -> BoolExpr:
    return truth(read.whole_expression(c.one("function")))


@_reads("extension")
def _extension(c: Element, read: Fields) -> BoolExpr:
    xs, conflicts = read.terms(c.one("list")), c.optional("conflicts")
    listed = conflicts or c.one("supports")
    # The tuples themselves show what kind they are.
    for part in (c, listed):
        part.attribute("type", "ordinary", ("ordinary", "short", "hybrid-1", "hybrid-2"))
    if len(xs) == 1 and not read.text(listed).startswith("("):
        is_listed = fn.all_of() if listed.content() == "*" else fn.member(xs[0], read.values(listed))
    else:
        is_listed = tables.matches(xs, listed, read)
    return ~is_listed if conflicts else is_listed


def _transitions(c: Element, read: Fields, xs: Terms) -> list[tuple[str, int, str]]:
    """The transitions of an automaton. A set or a range stands for one on each of its values."""
    rows = read.tuples(c.one("transitions"))
    if rows and len(rows[0]) != 3:
        raise ModelError("a transition has a state, a value and a state")
    values = {text: read.set_of(text) for text in {row[1] for row in rows}}
    if any(own.size > 1 for own in values.values()):
        taken = possible_values(as_ints(xs))
        values = {text: own & taken for text, own in values.items()}
    limits.check("expansion", sum(values[row[1]].size - 1 for row in rows), "the number of transitions")
    return [(state, value, following) for state, text, following in rows for value in values[text]]


@_reads("regular")
def _regular(c: Element, read: Fields) -> BoolExpr:
    start, ends = read.text(c.one("start")), read.text(c.one("final")).split()
    xs = read.terms(c.one("list"))
    return catalog.Regular(xs, _transitions(c, read, xs), start, ends)


@_reads("mdd")
def _mdd(c: Element, read: Fields) -> BoolExpr:
    xs = read.terms(c.one("list"))
    arcs, written = _transitions(c, read, xs), read.tuples(c.one("transitions"))
    tails, heads = {arc[0] for arc in written}, {arc[2] for arc in written}
    if len(tails - heads) != 1 or len(heads - tails) != 1:
        raise ModelError("it needs one root and one terminal node")
    return catalog.Regular(xs, arcs, min(tails - heads), list(heads - tails))


# Comparisons


@_reads("allDifferent")
def _all_different(c: Element, read: Fields) -> BoolExpr:
    excepted = c.optional("except")
    if len(c.all("list")) > 1:
        lists, pairs = list(map(read.terms, c.all("list"))), []
        for xs, ys in _in_pairs(lists):
            is_excepted = [tables.matches(xs, excepted, read)] if excepted else ()
            pairs.append(fn.any_of((x != y for x, y in _paired(xs, ys)), is_excepted))
        return fn.all_of(pairs)

    def differ(xs: Terms) -> BoolExpr:
        return idioms.different_except(xs, read.values(excepted)) if excepted else catalog.AllDifferent(xs)

    if not c.all("list") and c.optional("matrix"):
        return fn.all_of(differ(line) for lines in _lines(c, read) for line in lines)
    return differ(read.terms(c.one("list")))


@_reads("allEqual")
def _all_equal(c: Element, read: Fields) -> BoolExpr:
    xs, excepted = read.terms(c.one("list")), c.optional("except")
    return idioms.equal_except(xs, read.values(excepted)) if excepted else catalog.AllEqual(xs)


def _order(c: Element, read: Fields) -> str:
    if "case" in c.attributes:
        return _CASES[c.attribute("case", choices=list(_CASES))]
    return one_of("operator", read.text(c.one("operator")), ORDERS)


@_reads("ordered")
def _ordered(c: Element, read: Fields) -> BoolExpr:
    xs, order = read.terms(c.one("list")), _order(c, read)
    if lengths := c.optional("lengths"):
        compare = getattr(operator, order)
        return fn.all_of(compare(x + gap, y) for x, gap, y in _paired(xs[:-1], read.numbers(lengths), xs[1:]))
    rising = catalog.StrictlyIncreasing if order[1] == "t" else catalog.Increasing
    return rising(xs if order[0] == "l" else xs[::-1])


@_reads("lex")
def _lex(c: Element, read: Fields) -> BoolExpr:
    order, lists = _order(c, read), [read.terms(own) for own in c.all("list")]
    before = catalog.LexLess if order[1] == "t" else catalog.LexLessEq
    _paired(*lists)
    chains: Sequence[Sequence[Terms]] = [lists] if lists else _lines(c, read)
    pairs = (pair for own in chains for pair in pairwise(own))
    return fn.all_of(before(a, b) if order[0] == "l" else before(b, a) for a, b in pairs)


@_reads("precedence")
def _precedence(c: Element, read: Fields) -> BoolExpr:
    words, given = read.words(c.one("list")), c.optional("values")
    xs = list(map(read.term, words))
    values = read.constants(given) if given else read.variables.domain_of(words).listed()
    is_covered = c.flag("covered") | bool(given and given.flag("covered"))
    last_occurs = [catalog.AtLeast(xs, v, 1) for v in values[-1:] if is_covered]
    return fn.all_of(idioms.precede(values, xs), last_occurs)


# Counts and sums


def _condition(c: Element, read: Fields) -> Condition:
    return read.condition(c.one("condition"))


@_reads("sum")
def _sum(c: Element, read: Fields) -> BoolExpr:
    xs, factors = read.terms(c.one("list")), c.optional("coeffs")
    return _condition(c, read)(idioms.weighted(read.numbers(factors), xs) if factors else fn.total(xs))


@_reads("count")
def _count(c: Element, read: Fields) -> BoolExpr:
    values = read.numbers(c.one("values"))
    targets = values if all(isinstance(value, int) for value in values) else fn.range_of(values)
    return _condition(c, read)(fn.card(fn.roots(read.terms(c.one("list")), targets)))


@_reads("nValues")
def _n_values(c: Element, read: Fields) -> BoolExpr:
    taken, excepted = fn.range_of(read.terms(c.one("list"))), c.optional("except")
    return _condition(c, read)(fn.card(taken - read.values(excepted) if excepted else taken))


@_reads("cardinality")
def _cardinality(c: Element, read: Fields) -> BoolExpr:
    xs, values = read.terms(c.one("list")), read.numbers(c.one("values"))
    pairs = _paired(values, read.words(c.one("occurs"), keeps_ranges=True))
    limits.check("clauses", len(values) * len(xs), f"counting {len(values):,} values in {len(xs):,} terms")
    items, domain = as_ints(xs), read.variables.domain
    counts = ((occurrences(items, value), n) for value, n in pairs)
    counted = fn.all_of(fn.member(x, domain(n)) if ".." in n else x == read.term(n) for x, n in counts)
    if not c.one("values").flag("closed"):
        return counted
    if all(isinstance(value, int) for value in values):
        return idioms.closed(xs, values, counted)
    return counted & (fn.range_of(xs) <= fn.range_of(values))


# Connections


def _index_of(xs: Terms, value: Any, base: int, rank: str, fits: Condition) -> BoolExpr:
    """The condition that the first, the last or any index of the value `fits`."""
    places = fn.roots(xs, [value], base=base)
    if rank != "any":
        return fits((fn.smallest if rank == "first" else fn.largest)(places))
    if fits.operator == "eq":
        return catalog.Element(fits.operand, xs, value, base=base)
    return fn.any_of((x == value) & fits(as_int(i)) for i, x in enumerate(xs, base))


def _rank(holder: Element) -> str:
    return holder.attribute("rank", "any", ("any", "first", "last"))


@_reads("minimum", "maximum", "minimumArg", "maximumArg")
def _extreme(c: Element, read: Fields) -> BoolExpr:
    xs, base = read.terms(c.one("list")), c.one("list").number("startIndex")
    best = (fn.largest if c.tag.startswith("max") else fn.smallest)(xs)
    if c.tag.endswith("Arg"):
        return _index_of(xs, best, base, _rank(c), _condition(c, read))
    if not (index := c.optional("index")):
        return _condition(c, read)(best)
    is_there = _index_of(xs, best, base, _rank(index), Condition("eq", read.one_term(index)))
    return is_there & _condition(c, read)(best) if c.optional("condition") else is_there


@_reads("element")
def _element(c: Element, read: Fields) -> BoolExpr:
    value, index = c.optional("value"), c.optional("index")
    fits = Condition("eq", read.one_term(value)) if value else _condition(c, read)
    if not c.all("list") and (matrix := c.optional("matrix")):
        (i, row), (j, column) = _paired(read.terms(c.one("index")), ["startRowIndex", "startColIndex"])
        return fits(fn.at(read.matrix(matrix), i - matrix.number(row), j - matrix.number(column)))
    xs, base = read.terms(c.one("list")), c.one("list").number("startIndex")
    if not index:
        is_equality = fits.operator == "eq"
        return catalog.AtLeast(xs, fits.operand, 1) if is_equality else fn.any_of(fits(x) for x in xs)
    place, rank = read.one_term(index), _rank(index)
    if rank == "any" and xs:
        return fn.member(place, indices(xs, base)) & fits(by_index(xs, place - base))
    return _index_of([fits(x) for x in xs], 1, base, rank, Condition("eq", place))


@_reads("channel")
def _channel(c: Element, read: Fields) -> BoolExpr:
    lists = [(read.terms(own), own.number("startIndex")) for own in c.all("list") or [c.one("list")]]
    match lists:
        case [(xs, base)] if value := c.optional("value"):
            return catalog.Roots(xs, [read.one_term(value)], [1], base=base)
        case [(xs, base)]:
            return catalog.SymmetricAllDifferent(xs, base=base)
        case [(xs, x_base), (ys, y_base)] if len(xs) == len(ys):
            return idioms.inverse(xs, ys, x_base, y_base)
        case [(xs, x_base), (ys, y_base)] if len(xs) < len(ys):
            return fn.all_of(catalog.Element(x, ys, i, base=y_base) for i, x in enumerate(xs, x_base))
    raise ModelError("it takes one list, or two of which the first is not the longer")


# Packing and scheduling


@_reads("noOverlap")
def _no_overlap(c: Element, read: Fields) -> BoolExpr:
    is_zero_ignored, origins = c.flag("zeroIgnored", default=True), c.one("origins")
    if not read.text(origins).startswith("("):
        starts, lengths = read.terms(origins), read.terms(c.one("lengths"))
        if possible_values(as_ints([0, *lengths])).min >= 0:
            return (catalog.NoOverlap if is_zero_ignored else idioms.strictly_apart)(starts, lengths)
        boxes = [[pair] for pair in _paired(starts, lengths)]
    else:
        boxes = [_paired(*box) for box in _paired(read.matrix(origins), read.matrix(c.one("lengths")))]
    return fn.all_of(
        fn.any_of(
            ((s + m <= t) | (t + n <= s) for (s, m), (t, n) in _paired(a, b)),
            (n == 0 for _, n in (*a, *b) if is_zero_ignored and 0 in possible_values(n)),
        )
        for a, b in _in_pairs(boxes)
    )


@_reads("cumulative")
def _cumulative(c: Element, read: Fields) -> BoolExpr:
    starts, lengths, heights = (read.terms(c.one(tag)) for tag in ("origins", "lengths", "heights"))
    ends = c.optional("ends")
    tied = [s + n == end for s, n, end in _paired(starts, lengths, read.terms(ends))] if ends else []
    if not (machines := c.optional("machines")):
        return fn.all_of(tied, _load_fits(starts, lengths, heights, _condition(c, read)))
    placed, each = _paired(read.terms(machines), heights), c.one("conditions")
    conditions, base = read.conditions(each), each.number("startIndex")
    machines_exist = (fn.member(machine, indices(conditions, base)) for machine, _ in placed)
    on_each = ([height * (machine == i) for machine, height in placed] for i in indices(conditions, base))
    return fn.all_of(tied, machines_exist, map(partial(_load_fits, starts, lengths), on_each, conditions))


def _load_fits(starts: Terms, lengths: Terms, heights: Terms, fits: Condition) -> BoolExpr:
    tasks = _paired(starts, lengths, heights)
    if fits.operator in ("le", "lt") and possible_values(as_ints([0, *lengths, *heights])).min >= 0:
        capacity = fits.operand if fits.operator == "le" else fits.operand - 1
        return catalog.Cumulative(starts, lengths, heights, capacity)
    # The load changes only where a task starts or ends.
    limits.check("clauses", len(tasks) ** 2, f"pairing {len(tasks):,} tasks")
    moments = [*starts, *(s + n for s, n, _ in tasks)]
    return fn.all_of(fits(fn.total(h * ((s <= t) & (t < s + n)) for s, n, h in tasks)) for t in moments)


@_reads("binPacking")
def _bin_packing(c: Element, read: Fields) -> BoolExpr:
    xs, sizes = read.terms(c.one("list")), read.constants(c.one("sizes"))
    _paired(xs, sizes)
    if room := c.optional("limits"):
        return idioms.within_capacities(read.numbers(room), xs, sizes, 0)
    if loads := c.optional("loads"):
        return catalog.BinPackingLoad(xs, read.terms(loads), sizes, base=0)
    items, by_place = as_ints(xs), dict(enumerate(sizes, 1))
    if each := c.optional("conditions"):
        conditions, base = read.conditions(each), each.number("startIndex")
        return fn.all_of(
            (fn.member(x, indices(conditions, base)) for x in xs),
            (fits(fn.weight(by_place, fn.roots(items, [i]))) for i, fits in enumerate(conditions, base)),
        )
    fits = _condition(c, read)
    if fits.operator == "le" and min(sizes, default=0) >= 0:
        return catalog.BinPacking(xs, fits.operand, sizes)
    bins = (fn.roots(items, [value]) for value in possible_values(items).listed())
    return fn.all_of(fn.implies(fn.card(held) > 0, fits(fn.weight(by_place, held))) for held in bins)


@_reads("knapsack")
def _knapsack(c: Element, read: Fields) -> BoolExpr:
    xs, conditions = read.terms(c.one("list")), list(map(read.condition, c.all("condition")))
    if limit := c.optional("limit"):
        conditions.insert(0, Condition("le", read.one_term(limit)))
    pairs = _paired(conditions, [c.one("weights"), c.one("profits")])
    return fn.all_of(fits(idioms.weighted(read.numbers(factors), xs)) for fits, factors in pairs)


@_reads("flow")
def _flow(c: Element, read: Fields) -> BoolExpr:
    xs, supplies = read.terms(c.one("list")), read.numbers(c.one("balance"))
    pairs = read.tuples(c.one("arcs"))
    arcs = [list(map(read.variables.constant, pair)) for pair in pairs]
    if any(len(arc) != 2 for arc in arcs):
        raise ModelError("an arc has a tail and a head")
    first = min((node for arc in arcs for node in arc), default=0)
    net: dict[int, list[IntExpr]] = {node: [] for node in indices(supplies, first)}
    for x, (tail, head) in _paired(xs, arcs):
        if tail not in net or head not in net:
            raise ModelError(f"the arc ({tail},{head}) has a node without a balance")
        net[tail].append(x)
        net[head].append(-x)
    prices = c.optional("weights")
    cost = [_condition(c, read)(idioms.weighted(read.numbers(prices), xs))] if prices else []
    balances = (fn.total(own) == supply for own, supply in zip(net.values(), supplies, strict=True))
    return fn.all_of(balances, cost)


@_reads("circuit")
def _circuit(c: Element, read: Fields) -> BoolExpr:
    words, base, size = read.words(c.one("list")), c.one("list").number("startIndex"), c.optional("size")
    xs = list(map(read.term, words))
    loops = [x == i for i, x in enumerate(xs, base)]
    visited = len(xs) - fn.total(loops)
    has_size = [visited == read.one_term(size)] if size else []
    if len(xs) > 1 and not any(i in read.variables.domain_of([word]) for i, word in enumerate(words, base)):
        return fn.all_of(catalog.Circuit(xs, base=base), has_size)
    tour = catalog.Circuit(_spliced(xs, loops, base), base=base)
    return fn.all_of(visited > 1, has_size, catalog.AllDifferent(xs), tour)


def _spliced(xs: Terms, loops: Sequence[BoolExpr], base: int) -> list[IntExpr]:
    """Successors with a detour through all the loops, in their order, after the first node that is none."""
    resumed = xs[-1]
    for x, is_loop in zip(xs[-2::-1], loops[-2::-1], strict=True):
        resumed = by_condition(is_loop, resumed, x)
    next_loops = [resumed]
    for i, is_loop in reversed(list(enumerate(loops, base))):
        next_loops.append(by_condition(is_loop, i, next_loops[-1]))
    detour, *next_loops = reversed(next_loops)
    successors, is_first = [], fn.all_of()
    for x, is_loop, next_loop in zip(xs, loops, next_loops, strict=True):
        successors.append(by_condition(is_loop, next_loop, by_condition(is_first, detour, x)))
        is_first &= is_loop
    return successors


# Elementary constraints


@_reads("clause")
def _clause(c: Element, read: Fields) -> BoolExpr:
    return fn.any_of(map(truth, read.terms(c.one("list"))))


@_reads("instantiation")
def _instantiation(c: Element, read: Fields) -> BoolExpr:
    pairs = _paired(read.words(c.one("list")), read.words(c.one("values")))
    return fn.all_of(read.term(x) == read.variables.constant(value) for x, value in pairs if value != "*")
