"""Finding a covering array: greedily row by row, and then shorter ones by tabu search (Nurmela 2004)."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from heapq import nlargest
from itertools import chain
from operator import and_, or_
from random import Random
from typing import Any

from rangeroots.base.clock import check_time, timed
from rangeroots.covering.coverage import Choices, Coverage, bits_of, members
from rangeroots.exporting.formulas import Cnf

_CONFLICTS_IN_A_TURN = 500
_AS_DIGITS = bytes.maketrans(b"\0\1", b"01")

# A step weighs up so many rows, of those that need at most so many times the fewest changes.
_CANDIDATES, _SLACK = 40, 8
# The steps for which a new choice must stay in its row.
_TABU_STEPS = 4
_TRIES_AT_A_BOUND = 10


class Oracle:
    """Finds solutions near a row. It works on literals, since a search asks thousands of times a second."""

    def __init__(self, formula: Cnf, literals: Sequence[int], free: int) -> None:
        """Takes the literal of each choice, and in `free` the choices of unconstrained variables."""
        from pysat.solvers import Minisat22

        self._literals, self._free = literals, free
        self._solver: Any = Minisat22()
        for clause in timed(chain(formula.clauses, [(formula.num_vars, -formula.num_vars)])):
            self._solver.add_clause(clause)
        self.models: dict[int, tuple[int, list[int]]] = {}
        """For each row, a row and its model, which agree with it on the constrained variables."""

    def _bits(self, true: Sequence[int]) -> int:
        return int(bytes(map(set(true).__contains__, self._literals))[::-1].translate(_AS_DIGITS), 2)

    def model(self, assumed: Sequence[int]) -> list[int] | None:
        while True:
            check_time()
            self._solver.conf_budget(_CONFLICTS_IN_A_TURN)
            # With `expect_interrupt`, PySAT leaves SIGINT to Python.
            if (answer := self._solver.solve_limited(assumed, expect_interrupt=True)) is not None:
                return self._solver.get_model() if answer else None

    def row_of(self, model: list[int]) -> int:
        row = self._bits(model)
        self.models[row] = row, model
        return row

    def near(self, wished: int, needed: Sequence[int], old: int) -> int | None:
        """A solution with the `needed` choices, if any. Where it can, it is as wished, or as `old`."""
        if not (wished ^ old) & ~self._free and not bits_of(needed) & ~wished:
            self.models[wished] = self.models[old]
            return wished
        (own, model), literals = self.models[old], self._literals
        changes = [-literals[x] for x in members(own & ~wished)]
        changes += [literals[x] for x in members(wished & ~own)]
        self._solver.set_phases(model + changes)
        found = self.model([literals[choice] for choice in needed])
        return None if found is None else self.row_of(found)

    def consequences(self, choice: int) -> tuple[int, int]:
        """The choices that unit propagation takes with this one, and those that it excludes."""
        true = [self._literals[choice], *self._solver.propagate([self._literals[choice]])[1]]
        return self._bits(true), self._bits([-literal for literal in true])

    def model_of(self, row: int) -> list[int]:
        own, model = self.models[row]
        return model if own == row else self.model([self._literals[x] for x in members(row)]) or []

    def close(self) -> None:
        self._solver.delete()


def _count(changes: Iterable[tuple[Choices, int]]) -> int:
    return sum([ends.bit_count() for _, ends in changes])


class Search:
    """The search for a short covering array. Its `coverage` holds the rows in hand."""

    def __init__(self, coverage: Coverage, oracle: Oracle, first: int, random: Random) -> None:
        """Finds the possible choices and what each implies, starting from any solution `first`."""
        self._coverage, self._oracle, self._random, self._first = coverage, oracle, random, first
        possible, choices = first, range(len(coverage.siblings))
        for choice in choices:
            if not possible >> choice & 1:
                unseen = ((1 << len(choices)) - 1) & ~possible
                wished = first & ~reduce(or_, map(coverage.siblings.__getitem__, members(unseen))) | unseen
                with_it = wished & ~coverage.siblings[choice] | 1 << choice
                possible |= oracle.near(with_it, [choice], first) or 0
        self._possible, self._refusals = possible, Counter[Choices]()
        self._implied, self._excluded = [0] * len(choices), [-1] * len(choices)
        for choice in timed(members(possible)):
            self._implied[choice], excluded = oracle.consequences(choice)
            self._excluded[choice] = excluded | ~possible | coverage.siblings[choice] & ~(1 << choice)
        for prefix in timed(coverage.missing):
            excluded = self._excluded_by(prefix)
            coverage.missing[prefix] &= 0 if excluded & bits_of(prefix) else ~excluded

    def _excluded_by(self, choices: Choices) -> int:
        return reduce(or_, map(self._excluded.__getitem__, choices))

    def completing(self) -> Iterator[float]:
        """Adds rows until each combination is in one, or is proved impossible. It yields its progress."""
        coverage, missing = self._coverage, self._coverage.missing
        for place, prefix in enumerate(self._random.sample(list(missing), len(missing))):
            while missing[prefix]:
                yield place / len(missing)
                seed = tuple(sorted((*prefix, missing[prefix].bit_length() - 1)))
                if self._oracle.near(bits_of(seed), seed, self._first) is not None:
                    coverage.add(self._oracle.near(self._greedy_row(seed), seed, self._first) or 0)
                    continue
                coverage.mark(seed, False)
                for choice, other in [seed, seed[::-1]] * (len(seed) == 2):
                    self._excluded[choice] |= 1 << other

    def _greedy_row(self, seed: Choices) -> int:
        """A row around the `seed`, in which each variable takes the choice that covers and promises most."""
        coverage, allowed = self._coverage, ~self._excluded_by(seed)
        row = reduce(or_, map(self._implied.__getitem__, seed))

        def gain(choice: int) -> tuple[float, float]:
            own = [coverage.missing[prefix] for prefix in coverage.prefixes(choice, row)]
            fit = sum([(x & row).bit_count() + (x & allowed).bit_count() / 2 for x in own])
            return fit, self._random.random()

        for choices in self._random.sample(coverage.variables, len(coverage.variables)):
            check_time()
            options = [] if row & coverage.siblings[choices[0]] else [x for x in choices if allowed >> x & 1]
            if options := [x for x in options if not self._excluded[x] & row]:
                best = max(options, key=gain)
                row, allowed = row | self._implied[best], allowed & ~self._excluded[best]
        return row

    def lower_bound(self) -> int:
        """The most combinations found of which no solution has two. The rows must be complete."""
        coverage, rows = self._coverage, self._coverage.rows
        widest = sorted(coverage.variables, key=lambda own: (bits_of(own) & self._possible).bit_count())
        best = len(set(map(sum(map(bits_of, widest[-coverage.strength :])).__and__, rows)))
        reach = [(excluded & self._possible).bit_count() for excluded in self._excluded]
        for _ in range(_TRIES_AT_A_BOUND * (coverage.strength > 1)):
            clique: list[int] = []
            for row in timed(rows[::-1]):
                # A pair of this row joins if each earlier pair excludes one of its two choices.
                for choice in nlargest(_CANDIDATES, members(row), lambda x: reach[x] * self._random.random()):
                    if partners := reduce(and_, (x for x in clique if not x >> choice & 1), row):
                        partner = max(members(partners), key=reach.__getitem__)
                        clique.append(self._excluded_by((choice, partner)))
                        break
            best = max(best, len(clique))
        return best

    def shortening(self, fixed: int) -> Iterator[bool]:
        """Drops a row and mends the rest, again and again. After each step it yields if they are complete."""
        coverage, missing = self._coverage, set[Choices]()
        recent = deque[tuple[int, int]](maxlen=_TABU_STEPS)
        while len(rows := coverage.rows) > fixed + 1:
            missing |= coverage.replace(len(rows) - 1, 0)[0]
            while missing:
                yield False
                if move := self._move(self._random.choice(tuple(missing)), fixed, recent):
                    recent.append((move[0], move[1] & ~rows[move[0]]))
                    lost, gained = coverage.replace(*move)
                    missing = missing - gained | lost
                if len(self._oracle.models) > 2 * len(rows):
                    self._oracle.models = {row: self._oracle.models[row] for row in rows}
            yield True

    def _move(self, wanted: Choices, fixed: int, recent: Iterable[tuple[int, int]]) -> tuple[int, int] | None:
        """The place of the row that can take in this combination at the least loss, and what it becomes."""
        coverage, random = self._coverage, self._random
        implied, excluded = reduce(or_, map(self._implied.__getitem__, wanted)), self._excluded_by(wanted)
        tabu = {place for place, new in recent if new & excluded}
        rows = ((i, row) for i, row in enumerate(coverage.rows) if i >= fixed and i not in tabu)
        nearest = sorted(((row & excluded).bit_count(), random.random(), place, row) for place, row in rows)

        def loss(row: int, new: int) -> int:
            return _count(coverage.lost(row, row & ~new)) - _count(coverage.gained(new, new & ~row))

        options = [
            (loss(row, new := row & ~excluded | implied), tie, place, row, new)
            for changes, tie, place, row in nearest[:_CANDIDATES]
            if changes <= nearest[0][0] * _SLACK
        ]
        if not options:
            return None
        expected, _, place, row, wished = min(options)
        # A combination that is turned down again and again gets in at a higher price.
        self._refusals[wanted] += 1
        allowed = random.expovariate(1) * self._refusals[wanted]
        if expected > allowed:
            return None
        new = self._oracle.near(wished, wanted, row) or row
        if new != wished and loss(row, new) > allowed:
            return None
        del self._refusals[wanted]
        return place, new
