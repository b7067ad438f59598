"""The choices that bear on how a model is lowered and encoded, whoever then solves it."""

from dataclasses import dataclass, field

from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.counts import Policy
from rangeroots.kernel.decompose import Takes, all_but_globals


@dataclass(frozen=True, kw_only=True)
class EncodingOptions:
    """The user's keywords, checked. None is the default of each."""

    encoding: str | None = None
    cardinality: str | None = None
    pb: str | None = None
    presolve: bool = True
    strength: str | None = None
    is_strong: bool = False
    """Whether any constraint was promised a strength. No count or ladder may then give way to binary."""
    takes: Takes = field(default=all_but_globals, compare=False)
    """The terms that stay whole for the solver."""

    def policy(self) -> Policy:
        return Policy(COUNTERS.get(self.cardinality or ""), self.pb, is_unary=self.is_strong)
