"""Variables that an equation determines, and that the formula is better off without.

Each solution of what is left extends to exactly one solution of the whole, so no count changes.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterator, Sequence

from rangeroots.base import bottom_up, check_time
from rangeroots.kernel import AnyTerm, Term, Var, linear
from rangeroots.kernel import terms as t


def _equation(condition: Term) -> tuple[t.Linear, int] | None:
    """A sum and the value that the condition gives it."""
    match condition:
        case t.Within(t.Linear() as total, values) if values.size == 1:
            return total, values.min
    return None


def _variable_in(part: Term) -> Var | None:
    """The variable that a part of a sum is. A Boolean one stands there as the test that it is 1."""
    match part:
        case Var():
            return part
        case t.Within(Var() as x, values) if x.domain == part.domain and 1 in values:
            return x
    return None


def merged(conditions: Sequence[Term], projected: Container[Hashable]) -> dict[Var, Term]:
    """Variables that are equal or a shift apart, each in terms of one of them.

    x = y + 1 and y = 5 - z give x = 6 - z and y = 5 - z. A projected variable is the first choice for z.
    """
    neighbours: dict[Var, list[tuple[Var, int, int]]] = {}
    for total, value in filter(None, map(_equation, conditions)):
        if total.coefficients in ((1, 1), (1, -1)):
            x, y = map(_variable_in, total.terms)
            if x and y and x is not y:
                sign, rest = -total.coefficients[1], value - total.constant
                neighbours.setdefault(y, []).append((x, sign, rest))
                neighbours.setdefault(x, []).append((y, sign, -sign * rest))
    found: dict[Var, Term] = {}
    for root in sorted(neighbours, key=lambda x: (x.key not in projected, x.domain.size)):
        pending = [] if root in found else [(root, 1, 0)]
        while pending:
            check_time()
            x, sign, shift = pending.pop()
            if x not in found:
                found[x] = linear([(sign, root)], shift)
                pending += [(y, own * sign, own * shift + rest) for y, own, rest in neighbours[x]]
    return {x: term for x, term in found.items() if term is not x}


def defined(conditions: Sequence[Term], projected: Container[Hashable]) -> dict[Var, Term]:
    """Variables that an equation defines, where the definition is no dearer to use than the variable.

    With cost = 3a + 5b and the objective `cost`, the optimiser then sees the weights, and nothing has to link
    each value of `cost` to the sum. No definition in the result holds a variable that the result replaces.
    """
    equations = filter(None, map(_equation, conditions))
    if not any(_variable_in(part) for total, _ in equations for part in total.terms):
        return {}
    terms = list(t.subterms(conditions))
    hidden: set[AnyTerm] = set()
    for term in terms:
        if (isinstance(term, Var) and term.key not in projected) or not hidden.isdisjoint(term.args):
            hidden.add(term)
    found: dict[Var, Term] = {}
    in_definitions: set[AnyTerm] = set()
    # Refused definitions may share their terms, and going through those again and again would be quadratic.
    steps_left = 4 * len(terms)
    for x, definition in _candidates(conditions, terms):
        if x in found or x in in_definitions or steps_left < 0:
            continue
        below = list(bottom_up([definition], t.arguments_of, in_definitions))
        steps_left -= len(below)
        # A projected variable must still be told by the projected ones that are left.
        hides = x.key in projected and any(part in hidden for part in (definition, *definition.args))
        if not hides and not any(term is x or term in found for term in below):
            found[x] = definition
            in_definitions.update(below)
    return found


def _candidates(conditions: Sequence[Term], terms: Sequence[AnyTerm]) -> Iterator[tuple[Var, Term]]:
    """Each variable that is defined as a view or a condition, or that only one other sum uses."""
    uses = Counter(arg for term in terms for arg in term.args)
    uses_in_sums = Counter(arg for term in terms if isinstance(term, t.Linear) for arg in term.terms)
    for total, value in filter(None, map(_equation, conditions)):
        check_time()
        options = []
        for place, (factor, part) in enumerate(total.parts):
            if abs(factor) == 1 and (x := _variable_in(part)):
                other = total.terms[place - 1]
                is_view = len(total.terms) == 2 and isinstance(other, t.Lookup | t.BooleanNode)
                is_link = part is x and uses[x] == uses_in_sums[x] <= 2
                if is_view or (is_link and uses[total] == 1 and x.domain.size > 2):
                    options.append((factor, part, x))
        if options:
            factor, part, x = max(options, key=lambda option: option[2].domain.size)
            yield x, linear([(1, part), (-factor, total)], factor * value)
