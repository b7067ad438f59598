"""Keeping the promise of `strength=`, or refusing it."""

from collections.abc import Iterable, Iterator

from rangeroots.base import TooLarge, limits
from rangeroots.decision_diagrams.layers import unrolled
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.kernel import Accepts, Term, conjuncts, variables_in, without_globals
from rangeroots.kernel.automata import reduced
from rangeroots.strength.forms import is_domain_consistent
from rangeroots.strength.intervals import by_intervals

# Building a diagram may take one step for so many clauses of the limit. By default that is a second or two.
_CLAUSES_PER_STEP = 16
# What one optional strength may take, and all those of a model. What is no diagram counts for a few steps.
_STEPS_OF_ONE_OPTION, _STEPS_OF_ALL_OPTIONS, _STEPS_OF_A_COUNT = 10_000, 50_000, 100


def as_diagram(condition: Term, most_work: int) -> Term:
    """A condition as a decision diagram. Raises Unsuited past `most_work`: about a step for each arc."""
    if (widest := max(x.domain.size for x in variables_in([condition]))) > MOST_LISTED:
        raise Unsuited(f"a variable has {widest:,} values, and so is kept in binary")
    variables, layers = unrolled(conjuncts([condition]), most_work)
    return reduced(variables, layers, 0, {end for _, _, end in layers[-1]})


def strengthened(condition: Term, strength: str, most_work: int | None = None) -> list[Term]:
    """Conditions that together equal the given one, and on which unit propagation has that strength."""
    (condition,) = without_globals([condition])
    if is_domain_consistent(condition):
        return [condition]
    if strength == "bounds" and (implied := by_intervals(condition)) is not None:
        return [condition, *implied]
    try:
        return [as_diagram(condition, most_work or limits.clauses // _CLAUSES_PER_STEP)]
    except Unsuited as reason:
        possible = "strength='bounds'" if by_intervals(condition) is not None else "only the default strength"
        raise TooLarge(
            f"too large for strength={strength!r}: {reason}; {possible} is possible within "
            "rangeroots.limits.clauses (--limit clauses=N)"
        ) from None


def optionally_strengthened(wanted: Iterable[tuple[Term, str]]) -> Iterator[Term]:
    """What follows from some conditions, and gives each its strength as long as that is cheap."""
    steps_left = _STEPS_OF_ALL_OPTIONS
    for condition, strength in wanted:
        if steps_left <= 0:
            break
        try:
            found = strengthened(condition, strength, _STEPS_OF_ONE_OPTION)
        except TooLarge:
            steps_left -= _STEPS_OF_ONE_OPTION
            continue
        size = sum(sum(map(len, x.layers)) if isinstance(x, Accepts) else _STEPS_OF_A_COUNT for x in found)
        if size <= _STEPS_OF_ONE_OPTION:
            steps_left -= size + _STEPS_OF_A_COUNT
            yield from found
