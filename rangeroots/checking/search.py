"""The cases that a search would bring a propagator next: ever narrower domains, down to full assignments."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

from rangeroots.checking.case import AnyCase, Case, Slot, Solution
from rangeroots.checking.domains import Domains
from rangeroots.checking.judges import Judge
from rangeroots.checking.truth import Undecided, some_solutions

_DECISIONS = 2
_NEAR_MISSES = 2


def below(root: AnyCase, judge: Judge, random: Random) -> Iterator[Case]:
    """The steps of a search from a case. Each starts from what the propagator left of the one before."""
    solutions: list[Solution] = []
    if judge.left is None or root.space == 1 or not isinstance(root, Case):
        return
    case = root
    for _ in range(_DECISIONS):
        if judge.left is None or _size(judge.left) <= 2:
            break
        yield (case := _decided(case, judge.left, random))
    with suppress(Undecided):
        solutions = some_solutions(root, 4)
    leaf = list(random.choice(solutions) if solutions else [slot.any_value(random) for slot in root.slots])
    yield _assigned(root, leaf)
    changeable = [place for place, slot in enumerate(root.slots) if slot.type == "set" or slot.values[1:]]
    for place in random.sample(changeable, min(len(changeable), _NEAR_MISSES)):
        other = _another(root.slots[place], leaf[place], random)
        yield _assigned(root, [*leaf[:place], other, *leaf[place + 1 :]])


def _size(domains: Domains) -> int:
    return sum(len(d) - 1 if isinstance(d, frozenset) else len(d.possible - d.certain) for d in domains)


def _decided(case: Case, left: Domains, random: Random) -> Case:
    """The case after a decision: a third of the variables lose a value, half their values, or all but one."""
    narrower = {}
    for slot, domain in zip(case.slots, left, strict=True):
        if slot.type == "int":
            values = sorted(domain)
            if len(values) > 1 and random.random() < 1 / 3:
                cut = random.randrange(1, len(values))
                lower, upper = values[:cut], values[cut:]
                values = random.choice([lower, upper, lower + upper[1:], upper[:1]])
            narrower[slot] = replace(slot, values=tuple(values))
        elif slot.type == "set":
            # A model file cannot say that a member is certain, so a set only loses members.
            kept = [v for v in sorted(domain.possible) if v in domain.certain or random.random() < 0.8]
            narrower[slot] = replace(slot, values=tuple(kept))
    return case.replacing(narrower)


def _another(slot: Slot, value: Any, random: Random) -> Any:
    if slot.type == "set":
        return value ^ frozenset(random.sample(slot.values, min(1, len(slot.values))))
    return random.choice([other for other in slot.values if other != value])


def _assigned(case: Case, values: list[Any]) -> Case:
    """The case with every variable fixed. An integer keeps a domain of one value, as in a solver."""
    pairs = zip(case.slots, values, strict=True)
    kept = {x: replace(x, values=(v,)) if x.type == "int" else v for x, v in pairs if x.type != "bool"}
    return case.replacing(kept)
