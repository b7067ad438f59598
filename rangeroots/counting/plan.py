"""How the user wants a count made."""

import sys
from dataclasses import dataclass
from numbers import Real

from rangeroots.base.constants import at_least
from rangeroots.base.errors import ModelError, brief, located, one_of
from rangeroots.base.extras import require

METHODS = ("auto", "circuit", "diagram", "enumerate", "exact", "approximate")
_PACKAGES = {"exact": "pyganak", "approximate": "pyapproxmc"}


@dataclass(frozen=True)
class Plan:
    """The fields are the keywords of `Model.count`."""

    method: str = "auto"
    workers: int | None = None
    scheduler: str | None = None
    epsilon: float = 0.8
    delta: float = 0.2
    progress: bool | None = None
    keywords: tuple[str, ...] = ("method", "workers")
    """Which of these the call takes, so that advice names no other."""
    is_sampling: bool = False

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        if self.workers is not None:
            with located("workers"):
                object.__setattr__(self, "workers", at_least(1, self.workers))
        if not isinstance(self.scheduler, str | None):
            raise ModelError(
                f"scheduler: expected an address such as 'tcp://host:8786', not {brief(self.scheduler)}"
            )
        if self.workers is not None and self.scheduler is not None:
            raise ModelError("give workers or scheduler, not both: a cluster has its own workers")
        for name, value, top in (("epsilon", self.epsilon, float("inf")), ("delta", self.delta, 1)):
            if not isinstance(value, Real) or not 0 < value < min(top, sys.float_info.max):
                raise ModelError(f"{name}: expected a number above 0 and below {top}, not {brief(value)}")
        if self.is_shared and self.method not in ("auto", "enumerate"):
            raise ModelError(f"the method '{self.method}' runs on one core: leave out workers and scheduler")
        if self.is_external:
            require(_PACKAGES[self.method], f"the method '{self.method}'")
        if self.scheduler is not None:
            require("distributed", "counting on a cluster")

    @property
    def is_shared(self) -> bool:
        return (self.workers or 1) > 1 or self.scheduler is not None

    @property
    def is_external(self) -> bool:
        return self.method in _PACKAGES
