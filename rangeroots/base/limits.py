"""How large a model may be."""

from dataclasses import dataclass

from rangeroots.base.errors import TooLarge


@dataclass(slots=True)
class Limits:
    """Size limits, past which a call raises TooLarge. Assign to those of `rangeroots.limits` to change them.

    variables: the variables of one model. A set counts once for each possible member.
    nesting: the depth of one expression. A run of the same `+`, `&` or `|` counts as one level.
    values: the values of a domain that must be listed, and the bits of a product or a power.
    clauses: the clauses of one formula, or of all the calls of one encoder.
    expansion: the terms that the short forms of one file stand for, such as `x[]` in XCSP3.
    samples: the solutions that one call of `sample` draws.
    combinations: the combinations of values that one call of `cover` must cover.
    megabytes: about the memory of one circuit or diagram, and ten times the size of an unpacked file.
    """

    variables: int = 500_000
    nesting: int = 100_000
    values: int = 200_000
    clauses: int = 20_000_000
    expansion: int = 2_000_000
    samples: int = 10_000_000
    combinations: int = 200_000_000
    megabytes: int = 2000

    def check(self, limit: str, needed: int, subject: str, advice: str = "") -> None:
        allowed = getattr(self, limit)
        if needed > allowed:
            amount = f"{needed:,}" if needed < 10**18 else "over 10^18"
            raise TooLarge(
                f"too large: {subject} comes to {amount}, and the limit on {limit} is {allowed:,}; "
                f"{advice + ', or ' if advice else ''}raise rangeroots.limits.{limit} (--limit {limit}=N)"
            )


limits = Limits()
