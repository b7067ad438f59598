"""Finding the lines of variables and the values that are interchangeable."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import TypeVar

from rangeroots.base.domain import ZERO, Domain
from rangeroots.counting.canonical import CanonicalForms
from rangeroots.counting.weights import Weighings
from rangeroots.kernel import AnyTerm, Groups, Var
from rangeroots.kernel import terms as t

Item = TypeVar("Item")

# A symmetry that is missed only costs time, so the search for them is bounded.
_PATIENCE = 500
_PATIENCE_OF_LINES = 10
_MOST_VALUES = 256


def _classes(
    items: Iterable[Item], kind: Callable[..., object], swaps: Callable[..., bool], patience: int = _PATIENCE
) -> list[list[Item]]:
    """Classes of interchangeable items. Swaps with a class's first member generate all its permutations."""
    by_kind: dict[Hashable, list[list[Item]]] = defaultdict(list)
    classes, failures = [], 0
    for item in items:
        rivals = by_kind[kind(item)]
        for members in reversed(rivals if failures < patience else rivals[-1:]):
            if failures < 2 * patience and swaps(members[0], item):
                members.append(item)
                break
            failures += 1
        else:
            rivals.append([item])
            classes.append(rivals[-1])
    return classes


def _is_equality(term: AnyTerm) -> bool:
    match term:
        case t.Within(t.Linear((1, -1), (Var(), Var()), 0) as difference, values):
            return values in (ZERO, difference.domain - ZERO)
    return False


def _value_carriers(forms: CanonicalForms) -> set[AnyTerm]:
    """The largest group of variables, with their lists and sets, whose values are only ever compared.

    Terms whose values meet are joined in a group. A term is opaque if its value is a number in its own right,
    such as a count or an index, or is calculated with. Swapping values is only tried in a group with none.
    """
    groups = Groups[AnyTerm]()
    opaque: list[AnyTerm] = []
    for term in forms.terms:
        varying = [arg for arg in term.args if not isinstance(arg, t.Const | t.SetConst)]
        match term:
            case t.Items() if not term.has_constants:
                groups.join(term, varying)
            case t.Values() | t.Union() | t.Intersection() | t.Difference():
                groups.join(term, varying)
            case t.Range(_, items, chosen):
                groups.join(term, [items])
                opaque.append(chosen)
            case t.Roots() | t.Occurrences() | t.In():
                groups.join(varying[0], varying[1:])
                opaque.append(term)
            case t.Linear() if all(map(_is_equality, forms.parents[term])):
                groups.join(varying[0], varying[1:])
            case t.Within() | t.Card():
                opaque.append(term)
            case t.Const() | t.SetConst() | Var():
                pass
            case _:
                opaque += [term, *varying]
    closed = set(map(groups.leader, opaque))
    leaders = (groups.leader(x) for x in forms.terms if isinstance(x, Var))
    sizes = Counter(leader for leader in leaders if leader not in closed)
    best = max(sizes, key=sizes.__getitem__, default=None)
    return {term for term in forms.terms if groups.leader(term) is best}


def interchangeable_values(forms: CanonicalForms, weights: Weighings) -> tuple[list[Var], list[list[int]]]:
    """Some variables, and classes of values that can each be permuted freely in all of those at once."""
    moved = _value_carriers(forms)
    carriers = [x for x in forms.terms if isinstance(x, Var) and x in moved]
    domains = list(dict.fromkeys(x.domain for x in carriers))
    weighings = [weights[x.key] for x in carriers if x.key in weights]
    universe = Domain.union(domains)
    classes = _classes(
        universe if universe.size <= _MOST_VALUES else (),
        lambda value: (*(value in domain for domain in domains), *(weigh(value) for weigh in weighings)),
        lambda a, b: forms.swaps_values(moved, a, b),
    )
    return carriers, [members for members in classes if len(members) > 1]


def interchangeable_lines(
    forms: CanonicalForms, lines: Iterable[Sequence[Var]], projected: Container[Var], weights: Weighings
) -> list[list[Sequence[Var]]]:
    """Classes of lines that can each be permuted freely, such as columns. No two lines may overlap."""

    def swaps(line: Sequence[Var], other: Sequence[Var]) -> bool:
        pairs = list(zip(line, other, strict=True))
        weigh_alike = all(weights.get(x.key) == weights.get(y.key) for x, y in pairs)
        return weigh_alike and forms.swaps_variables(pairs)

    classes = _classes(
        (line for line in lines if len(line) > 1),
        lambda line: tuple((x.domain, x in projected, forms.uses[x]) for x in line),
        swaps,
        _PATIENCE_OF_LINES,
    )
    return [members for members in classes if len(members) > 1]
