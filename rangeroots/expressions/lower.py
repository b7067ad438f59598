"""From expressions to kernel terms.

Kernel terms are total. An expression that can be undefined becomes a term that then has any value, and a
guard: the condition under which it is defined. The nearest comparison or constraint takes the guard in, so
`lookup(f, x) <= 3` becomes "x is a key of f, and the entry is at most 3".
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from rangeroots.base import BINARY, ONE, ZERO, Domain, Recursive, bottom_up, check_time, limits, unwind
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolVar, SetVar
from rangeroots.expressions.patterns import is_sum, summands
from rangeroots.expressions.tree import Expr, Operator, Sort, Variable
from rangeroots.kernel import arithmetic, automata, logic, numbers, sets, tours
from rangeroots.kernel import terms as t
from rangeroots.kernel.global_terms import whole
from rangeroots.kernel.logic import at_most, conjunction, disjunction, linear, negate, within
from rangeroots.kernel.terms import FALSE, TRUE, Const, SetTerm, Term


def cells(declared: Variable) -> list[Term]:
    """The kernel variables behind a declared one: itself, or for a set a 0/1 cell per possible member."""
    if isinstance(declared, SetVar):
        return [t.variable((declared.key, value), BINARY) for value in declared.domain.listed()]
    return [t.variable(declared.key, declared.domain)]


def has_value(declared: Variable, value: int) -> Term:
    """The condition that a variable takes `value`, or for a set that it holds it."""
    if not isinstance(declared, SetVar):
        return within(cells(declared)[0], Domain.single(value))
    return logic.is_true(t.variable((declared.key, value), BINARY)) if value in declared.domain else FALSE


def _variable(declared: Variable) -> Any:
    if isinstance(declared, SetVar):
        return sets.roots(declared.domain, sets.items_of(cells(declared)), t.SetConst(ONE))
    (term,) = cells(declared)
    return logic.is_true(term) if isinstance(declared, BoolVar) else term


def _subset(a: SetTerm, b: SetTerm) -> Term:
    return within(numbers.card(sets.difference(a, b)), ZERO)


def _same_set(a: SetTerm, b: SetTerm) -> Term:
    return conjunction([_subset(a, b), _subset(b, a)])


def _indices(items: t.Items, base: int) -> Domain:
    return Domain.between(base, base + len(items.terms) - 1)


def _has_at_least(members: SetTerm, k: int) -> Term:
    return at_most(Const(k), numbers.card(members))


def _kth(members: SetTerm, k: int, sign: int) -> Term:
    if _has_at_least(members, k) is not FALSE:
        limits.check("values", k, "the rank of a member")
        for _ in range(k - 1):
            members = sets.difference(members, sets.values_of([numbers.extreme(members, sign)]))
    return numbers.extreme(members, sign)


def _range(items: t.Items, chosen: SetTerm | None, base: int) -> SetTerm:
    xs = items.terms
    return sets.values_of(xs) if chosen is None else sets.range_of(_indices(items, base), items, chosen)


def _divisor_is_not_zero(_: Term, divisor: Term) -> Term:
    return within(divisor, divisor.domain - ZERO)


def _is_index(options: t.Items, index: Term) -> Term:
    return within(index, _indices(options, 0))


def _at(options: t.Items, index: Term) -> Term:
    return arithmetic.select(index, _indices(options, 0), options.terms) if options.terms else FALSE


def _set_at(options: Sequence[SetTerm], index: Term) -> SetTerm:
    """The chosen set, which holds a value if the chosen one of that value's memberships holds."""
    possible = Domain.union(members.domain for members in options)
    memberships = (sets.items_of(sets.member(Const(v), own) for own in options) for v in possible.listed())
    return sets.roots(possible, sets.items_of(_at(each, index) for each in memberships), t.SetConst(ONE))


def _global(kind: Callable[..., t.Global], *args: Any) -> Term:
    return whole(kind(*[arg.terms if isinstance(arg, t.Items) else arg for arg in args]))


class Lowering(NamedTuple):
    """An operator in the kernel. Both functions take its arguments, with kernel terms for expressions."""

    term: Callable[..., Any]
    guard: Callable[..., Term] | None = None


LOWERINGS: dict[Operator, Lowering] = {
    op.NUMBER: Lowering(Const),
    op.TRUTH: Lowering(lambda truth: TRUE if truth else FALSE),
    op.SET: Lowering(t.SetConst),
    op.LIST: Lowering(lambda *items: sets.items_of(items)),
    op.NOT: Lowering(negate),
    op.AND: Lowering(lambda *conditions: conjunction(conditions)),
    op.OR: Lowering(lambda *conditions: disjunction(conditions)),
    op.IMPLIES: Lowering(lambda a, b: disjunction([negate(a), b])),
    op.IFF: Lowering(logic.equal),
    op.EQUAL: Lowering(logic.equal),
    op.UNEQUAL: Lowering(lambda a, b: negate(logic.equal(a, b))),
    op.AT_MOST: Lowering(at_most),
    op.LESS: Lowering(lambda a, b: at_most(a, b, -1)),
    op.AT_LEAST: Lowering(lambda a, b: at_most(b, a)),
    op.GREATER: Lowering(lambda a, b: at_most(b, a, -1)),
    op.IN: Lowering(sets.member),
    op.SUBSET: Lowering(_subset),
    op.SAME_SET: Lowering(_same_set),
    op.OTHER_SET: Lowering(lambda a, b: negate(_same_set(a, b))),
    op.TIMES: Lowering(arithmetic.product),
    op.QUOTIENT: Lowering(lambda x, y: arithmetic.division(x, y, False), _divisor_is_not_zero),
    op.REMAINDER: Lowering(lambda x, y: arithmetic.division(x, y, True), _divisor_is_not_zero),
    op.ABS: Lowering(arithmetic.absolute),
    op.POWER: Lowering(arithmetic.power),
    op.IS_POWER: Lowering(arithmetic.is_power),
    op.AT: Lowering(_at, _is_index),
    op.SET_AT: Lowering(lambda options, index: _set_at(options.terms, index), _is_index),
    op.IF: Lowering(arithmetic.if_else),
    op.SET_IF: Lowering(lambda condition, then, otherwise: _set_at([otherwise, then], condition)),
    op.ACCEPTS: Lowering(lambda items, *automaton: automata.unrolled(items.terms, *automaton)),
    op.TABLE: Lowering(partial(_global, t.Table)),
    op.NO_OVERLAP: Lowering(partial(_global, t.NoOverlap)),
    op.CUMULATIVE: Lowering(partial(_global, t.Cumulative)),
    op.TOUR: Lowering(lambda items, base: tours.tour(items.terms, base)),
    op.LOOKUP: Lowering(
        lambda f, x: numbers.lookup(f.items(), x, min(f.values(), default=0)),
        lambda f, x: within(x, Domain.of(f)),
    ),
    op.CARD: Lowering(numbers.card),
    op.WEIGHT: Lowering(numbers.weight, lambda f, members: _subset(members, t.SetConst(Domain.of(f)))),
    op.LARGEST: Lowering(lambda members, k: _kth(members, k, 1), _has_at_least),
    op.SMALLEST: Lowering(lambda members, k: _kth(members, k, -1), _has_at_least),
    op.UNION: Lowering(sets.union),
    op.INTERSECTION: Lowering(sets.intersection),
    op.DIFFERENCE: Lowering(sets.difference),
    op.ROOTS: Lowering(lambda items, targets, base: sets.roots(_indices(items, base), items, targets)),
    op.RANGE: Lowering(_range),
    op.IMAGE: Lowering(
        lambda f, members: sets.range_of(Domain.of(f), sets.items_of(map(Const, f.values())), members)
    ),
}


def _run_of(root: Expr) -> Sequence[Expr]:
    """The operands of a run of one connective. Level by level, x != 1 & x != 3 & ... would be quadratic."""

    def goes_on(expr: Expr) -> bool:
        return expr.operator is root.operator and not expr.lowered and (expr is root or expr.uses == 1)

    if not any(map(goes_on, root.children)):
        return root.children
    return [x for x in bottom_up([root], lambda x: x.children if goes_on(x) else ()) if not goes_on(x)]


def _chosen_is_defined(expr: Expr) -> Term:
    """The guard of a choice: the same choice, made among the guards of its options."""

    def guard_of(option: Expr) -> Term | t.Items:
        if option.operator is op.LIST:
            return sets.items_of(lower_partial(x)[1] for x in option.args)
        return lower_partial(option)[1]

    args = [guard_of(x) if i in expr.operator.chooses else lower(x) for i, x in enumerate(expr.args)]
    selectors = [lower_partial(x)[1] for i, x in enumerate(expr.args) if i not in expr.operator.chooses]
    return conjunction([*selectors, logic.is_true(LOWERINGS[op.OPERATORS[expr.operator.name]].term(*args))])


def _leaf(expr: Expr) -> tuple[Term, Term] | None:
    """The term and guard of a variable or a number, which are most of a model and need no generator."""
    if expr.operator is op.NUMBER:
        expr.lowered = Const(expr.args[0]), TRUE
    elif isinstance(expr, Variable):
        expr.lowered = _variable(expr), TRUE
    return expr.lowered


def _lowered(expr: Expr) -> Recursive[tuple[Term, Term]]:
    check_time()
    operator, lowering = expr.operator, LOWERINGS.get(expr.operator)
    factors = summands(expr) if is_sum(expr) else None
    is_connective = operator is op.AND or operator is op.OR
    operands = _run_of(expr) if is_connective else expr.children if factors is None else list(factors)
    results: dict[Expr, Term] = {}
    guards = []
    for operand in operands:
        results[operand], guard = operand.lowered or _leaf(operand) or (yield _lowered(operand))
        if guard is not TRUE:
            guards.append(guard)
    if factors is not None:
        term = linear((factor, results[leaf]) for leaf, factor in factors.items())
    elif lowering is None:
        body = operator.decompose(expr.args)
        term, _ = body.lowered or _leaf(body) or (yield _lowered(body))
    else:
        given = operands if is_connective else expr.args
        args = [results[arg] if isinstance(arg, Expr) else arg for arg in given]
        term = lowering.term(*args)
        if guards and operator.chooses:
            guards = [_chosen_is_defined(expr)]
        if lowering.guard:
            guards.append(lowering.guard(*args))
    if guards and operator.sort is Sort.CONDITION:
        term, guards = conjunction([*guards, term]), []
    expr.lowered = term, conjunction(guards) if guards else TRUE
    return expr.lowered


def lower_partial(expr: Expr) -> tuple[Term, Term]:
    """The kernel term, and the condition under which it is defined."""
    return expr.lowered or _leaf(expr) or unwind(_lowered(expr))


def lower(expr: Expr) -> Term:
    return lower_partial(expr)[0]


def possible_values(expr: Expr) -> Domain:
    """Every value of an integer term, or member of a set or list, and possibly more."""
    return lower(expr).domain
