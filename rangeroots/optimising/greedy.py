"""A first solution without a formula: each variable in turn takes its lowest value, with forward checking.

The variable with the lowest such value goes first. For tasks that is a non-delay schedule. A variable
that the cost wants high takes its highest value instead.
"""

from collections import ChainMap, defaultdict
from collections.abc import Hashable, Iterable
from heapq import heapify, heappop, heappush

from rangeroots.base.domain import Domain
from rangeroots.kernel import TRUE, Linear, Substitution, Term, Var, Within, linear, subterms
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.presolve.narrowing import Infeasible, Narrowing
from rangeroots.solving.solver import Values

# The terms that may be rebuilt in all, at some 10 µs each.
_MOST_WORK = 200_000


class Greedy:
    """One greedy dive. It never goes back on a variable, and so may fail."""

    def __init__(self, problem: Subproblem) -> None:
        self._problem, self._conditions = problem, list(problem.conditions)
        self._domains: dict[Hashable, Domain] = {x.key: x.domain for x in problem.variables}
        self._readers: dict[Hashable, list[int]] = defaultdict(list)
        self._falling = {x.key for _, term in problem.terms if isinstance(x := linear([(-1, term)]), Var)}
        self._work = 0

    def _is_affordable(self) -> bool:
        """Whether a dive is cheap, given that it rebuilds each condition for each of its variables."""
        least_work = 0
        for number, condition in enumerate(self._conditions):
            terms = list(subterms([condition]))
            for key in (x.key for x in terms if isinstance(x, Var)):
                self._readers[key].append(number)
                if (least_work := least_work + len(terms)) > _MOST_WORK // 2:
                    return False
        return True

    def _first(self, key: Hashable) -> int:
        return self._domains[key].max if key in self._falling else self._domains[key].min

    def solution(self) -> Values | None:
        if not self._is_affordable():
            return None
        domains, keys = self._domains, list(self._domains)
        # Of two that could start at once, the one that must end sooner is the more urgent.
        waiting = [(self._first(key), domains[key].max, number) for number, key in enumerate(keys)]
        heapify(waiting)
        failures = [0] * len(keys)
        while waiting and self._work < _MOST_WORK:
            value, latest, number = heappop(waiting)
            key = keys[number]
            if not self._propagates({}, filter(self._is_precedence, self._readers[key])):
                return None
            if self._first(key) == value:
                if self._propagates({key: Domain.single(value)}, self._readers[key]):
                    continue
                # Ever longer strides get past a long run of bad values.
                failures[number] += 1
                stride = 1 << failures[number] // 4
                domains[key] -= Domain.between(value - stride + 1, value + stride - 1)
                if not domains[key]:
                    return None
            heappush(waiting, (self._first(key), latest, number))
        if any(condition is not TRUE for condition in self._conditions):
            return None
        return self._problem.defaults | {key: values.min for key, values in domains.items()}

    def _is_precedence(self, number: int) -> bool:
        condition = self._conditions[number]
        if not (isinstance(condition, Within) and isinstance(condition.subject, Linear)):
            return False
        return len(condition.values.edges) == 2 == len(condition.subject.terms)

    def _propagates(self, changes: dict[Hashable, Domain], numbers: Iterable[int]) -> bool:
        """Narrows by each of these conditions once. If one fails, nothing is changed."""
        domains, rebuilt = ChainMap(changes, self._domains), dict[int, Term]()
        try:
            for number in numbers:
                substitution, narrowing = Substitution(domains), Narrowing()
                rebuilt[number] = substitution(self._conditions[number])
                self._work += substitution.terms_met
                narrowing.require(rebuilt[number])
                changes |= narrowing.domains
        except Infeasible:
            return False
        self._domains |= changes
        for number, condition in rebuilt.items():
            self._conditions[number] = condition
        return True
