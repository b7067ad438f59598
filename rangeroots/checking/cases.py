"""The stream of cases that a check judges: the smallest exhaustively, then seeded random ones."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from random import Random
from typing import Any

from rangeroots.checking.case import Case, Slot, Solution
from rangeroots.checking.drawing import Recipe, random_case, within_space
from rangeroots.checking.edits import at_the_edge, near_misses
from rangeroots.checking.loosening import Loosening
from rangeroots.checking.pools import edge_pools, long_pool, patterned
from rangeroots.checking.reach import Reach
from rangeroots.checking.smallest import smallest_cases
from rangeroots.checking.truth import MOST_TRIED, BySolver, Undecided
from rangeroots.expressions.definition import Definition

_SHORT = 4
_NEAR_MISSES = 7
_LONGEST_WALK = 300
_PROBES_IN_A_ROW = 5
_LARGEST_INTEGERS = (2**31 - 1, 2**63 - 1)
_FIRST_LONG_CASES, _CLAUSES_IN_A_TURN = 4, 5000


@dataclass
class Cases:
    """The source of test cases for one constraint."""

    definition: Definition
    random: Random
    examples: int
    keywords: bool
    reach: Reach = field(default_factory=Reach)
    _clauses: int = 0
    """The clauses that drawing cases has taken so far."""

    def ground(self) -> Iterator[Case]:
        """Cases without variables, for a predicate."""
        yield from islice(smallest_cases(self.definition, ground=True), self.examples * 2 // 5)
        for probe in self._probes():
            for first in (0, 1):
                yield probe.fixed([_extreme(slot, (first + i) % 2) for i, slot in enumerate(probe.slots)])
        for cases, is_long in self._true_cases(small_ones=4):
            yield from patterned(cases[0], self.random) if is_long else ()
            for case in cases:
                edge = at_the_edge(case, self.random)
                count = _NEAR_MISSES + case.extent.longest // 2
                yield from (case, edge, *near_misses(edge, self.random, count))

    def with_variables(self, forms: Sequence[str], *, few_solutions: bool) -> Iterator[Case]:
        random = self.random
        smallest = smallest_cases(self.definition, ground=False)
        in_each_form = (replace(case, form=form) for case in smallest for form in forms)
        small = (case for case in in_each_form if case.space <= MOST_TRIED)
        yield from islice(small, self.examples // 7)
        probes = self._probes()
        for cases, is_long in self._true_cases(small_ones=0):
            yield from islice(probes, _PROBES_IN_A_ROW)
            short = Recipe(min(_SHORT, self.reach.longest))
            drawn = random_case(self.definition, random, self.keywords, short)
            yield within_space(replace(drawn, form=random.choice(forms)), MOST_TRIED, random)
            with suppress(Undecided):
                yield from self._around(cases[0], random.choice(forms), is_long, few_solutions)

    def _probes(self) -> Iterator[Case]:
        """Small cases whose values lie ever farther apart, for as long as they are answered quickly."""
        ladder = self.reach.magnitude
        for _ in range(4 * len(ladder.rungs)):
            if ladder.is_climbing:
                recipe = Recipe(min(3, self.reach.longest), True, (), is_long=True, is_free=True)
                ground = self._solved(recipe)[0][0]
                loose, top = Loosening(ground, self.random), int(ladder.top)
                yield loose.spanning(0, top)
                # Each end fits a machine's integer, and their difference does not.
                if top in _LARGEST_INTEGERS:
                    yield loose.spanning(-top - 1, top)

    def _around(self, ground: Case, form: str, is_long: bool, few_solutions: bool) -> Iterator[Case]:
        """Cases with variables, of which `ground` is one assignment."""
        random, few = self.random, MOST_TRIED // 4
        start = at_the_edge(ground, random) if random.random() < 0.7 else ground
        loose = Loosening(replace(start, form=form), random)
        yield loose.here_and_there(few)
        if not is_long:
            yield loose.within_bounds(few)
            return
        yield random.choice([loose.within_bounds(2 * few), loose.widely(self.reach.widest, 2 * few)])
        for odd in patterned(replace(ground, form=form), random):
            yield Loosening(odd, random).in_lone_terms(MOST_TRIED, self.reach.widest)
        # The Boolean of a reified case doubles its assignments.
        most = self.reach.space.top / (1 if form == "plain" else 2)
        many = random.choice([loose.within_bounds, loose.here_and_there, loose.as_at_the_start])(most)
        yield loose.tightened(many) if few_solutions else many

    def _true_cases(self, small_ones: int) -> Iterator[tuple[list[Case], bool]]:
        """True cases without variables: in turn long, at the edge of a machine's integers, and small.

        Each comes with whether it is long.
        """
        random, longest = self.random, self.reach.longest
        drawn: list[list[Case]] = []
        for turn, edge in enumerate(edge_pools(random)):
            # Where long cases are dear to draw, earlier ones are varied again.
            if turn < _FIRST_LONG_CASES or self._clauses <= turn * _CLAUSES_IN_A_TURN:
                length = random.randint(min(_SHORT + 1, longest), longest) if turn % 2 else longest
                drawn.append(self._long(Recipe(length, True, long_pool(random, length), is_long=True)))
                yield drawn[-1], True
            else:
                yield random.choice(drawn), True
            pool = [value for value in edge if max(value, ~value) <= self.reach.magnitude.top]
            yield self._solved(Recipe(min(_SHORT, longest), True, pool[1:] and pool, is_long=True))[0], False
            for _ in range(small_ones or turn % 2):
                yield self._solved(Recipe(min(random.choice([3, 4, 5, 7, 9]), longest), True))[0], False

    def _long(self, recipe: Recipe) -> list[Case]:
        """Long cases that hold. Random ones nearly never do, so each further attempt gets more freedom."""
        for attempt in (recipe, recipe._replace(is_free=True), recipe._replace(is_free=True, pool=())):
            cases, are_true = self._solved(attempt)
            if are_true:
                break
        return cases

    def _solved(self, recipe: Recipe) -> tuple[list[Case], bool]:
        """A drawn case with values for its variables, and whether those make it true."""
        random = self.random
        case = random_case(self.definition, random, self.keywords, recipe)
        anything, solutions = tuple(slot.any_value(random) for slot in case.slots), []
        if case.is_valid():
            try:
                with closing(BySolver(case, random.getrandbits(30))) as solver:
                    self._clauses += solver.clauses
                    wanted = 6 if solver.clauses < _CLAUSES_IN_A_TURN else 2
                    solutions = list(islice(solver.solutions(), wanted))
            except Undecided:
                solutions = _found_by_walking(case, anything, random)
        chosen = random.sample(solutions, min(2, len(solutions)))
        return list(map(case.fixed, chosen or [anything])), bool(chosen)


def _extreme(slot: Slot, is_highest: int) -> Any:
    return frozenset(slot.values) if slot.type == "set" else slot.values[-is_highest]


def _found_by_walking(case: Case, start: Solution, random: Random) -> list[Solution]:
    """A solution found without a solver, by changing one variable at a time until the definition holds."""
    values = list(start)
    for _ in range(_LONGEST_WALK * _SHORT // max(_SHORT, case.extent.longest) if values else 0):
        if case.holds(tuple(values)):
            return [tuple(values)]
        place = random.randrange(len(values))
        values[place] = case.slots[place].any_value(random)
    return []
