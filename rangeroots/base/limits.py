"""How large a model may be."""

from dataclasses import dataclass

from rangeroots.base.errors import TooLarge


@dataclass(slots=True)
class Limits:
    """Size limits. Assign to the attributes of `rangeroots.limits` to change them."""

    variables: int = 500_000
    """Variables in one model."""
    nesting: int = 100_000
    """Depth of one expression. A run of the same `+`, `&` or `|` counts as one level."""
    values: int = 200_000
    """Values of one domain that are ever listed one by one."""
    clauses: int = 20_000_000
    """Clauses in one formula."""
    expansion: int = 2_000_000
    """Terms that the short forms of one file stand for, such as the name of an array within a list."""
    samples: int = 10_000_000
    """Solutions drawn in one call."""
    combinations: int = 200_000_000
    """Combinations of values that one call of `cover` keeps track of."""
    megabytes: int = 2000
    """About the memory of one diagram or circuit, past which a count goes on by other means, or of a file."""

    def check(self, limit: str, needed: int, subject: str, advice: str = "") -> None:
        allowed = getattr(self, limit)
        if needed > allowed:
            amount = f"{needed:,}" if needed < 10**18 else "over 10^18"
            raise TooLarge(
                f"too large: {subject} comes to {amount}, and the limit on {limit} is {allowed:,}; "
                f"{advice + ', or ' if advice else ''}raise rangeroots.limits.{limit} (--limit {limit}=N)"
            )


limits = Limits()
