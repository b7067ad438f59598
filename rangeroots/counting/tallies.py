"""How many solutions give each value to each variable."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from rangeroots.kernel.groups import Groups
from rangeroots.kernel.terms import Var

Choice: TypeAlias = tuple[Var, int]
Tallies: TypeAlias = dict[Choice, int]


def evened(tallies: Tallies, alike: Iterable[tuple[Choice, Choice]]) -> Tallies:
    """The true tallies, from those in which solutions stood in for symmetric ones.

    A stand-in has as many choices from each class as the solution does, so only the spread within a class
    was wrong. And that is even.
    """
    groups = Groups[Choice]()
    for choice, other in alike:
        if choice[1] in choice[0].domain:
            groups.join(choice, [other])
    classes: dict[Choice, list[Choice]] = defaultdict(list)
    for choice in tallies:
        classes[groups.leader(choice)].append(choice)
    shares = {leader: sum(map(tallies.__getitem__, own)) // len(own) for leader, own in classes.items()}
    return {choice: shares[groups.leader(choice)] for choice in tallies}
