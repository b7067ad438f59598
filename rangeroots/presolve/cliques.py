"""Finding "at most one" among clauses of two literals, which is how a CNF file spells it out."""

from collections import defaultdict
from itertools import combinations

from rangeroots.base import BINARY, timed
from rangeroots.kernel import And, Not, Term, Within, linear, within

# With fewer conditions, the pairs cost too little to be worth the search.
_FEWEST_CONDITIONS = 20_000
_SMALLEST_CLIQUE = 8


def with_cliques(conditions: list[Term]) -> list[Term]:
    """The same conditions, with one sum for each large clique of literals that exclude one another."""
    if len(conditions) < _FEWEST_CONDITIONS:
        return conditions
    excluded: dict[Term, dict[Term, Term]] = defaultdict(dict)
    for condition in timed(conditions):
        match condition:
            case Not(And((Within() as a, Within() as b))) if a.subject.domain == b.subject.domain == BINARY:
                excluded[a][b] = excluded[b][a] = condition
    sums, merged = [], set[Term]()
    for literal, others in timed(excluded.items()):
        clique, candidates = [literal], set(others)
        for other in sorted(others, key=lambda x: -len(excluded[x])):
            if other in candidates:
                clique.append(other)
                candidates &= excluded[other].keys()
        if len(clique) >= _SMALLEST_CLIQUE:
            sums.append(within(linear((1, x) for x in clique), BINARY))
            for x, y in combinations(clique, 2):
                merged.add(excluded[x].pop(y))
                del excluded[y][x]
    return [condition for condition in conditions if condition not in merged] + sums
