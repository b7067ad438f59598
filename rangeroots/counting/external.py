"""Counting through Ganak or ApproxMC, and sampling through UniGen, in a child process."""

from collections.abc import Hashable, Iterator
from contextlib import closing
from random import Random
from typing import Any, Self

from rangeroots.backends.child import Child, addition
from rangeroots.base.clock import check_time
from rangeroots.counting.job import Job
from rangeroots.counting.progress import Progress
from rangeroots.encoders.formula import CnfFormula
from rangeroots.kernel.terms import variables_in

_POLL_SECONDS = 0.05


class Estimate(int):
    """An approximate count. With probability 1 - `delta`, the true count is within a factor 1 + `epsilon`."""

    epsilon: float
    delta: float

    def __new__(cls, value: int, epsilon: float = 0.8, delta: float = 0.2) -> Self:
        estimate = super().__new__(cls, value)
        estimate.epsilon, estimate.delta = epsilon, delta
        return estimate

    def __repr__(self) -> str:
        return f"Estimate({int(self)}, epsilon={self.epsilon}, delta={self.delta})"


class ExternalCounter:
    """A model counter at work on one job."""

    def __init__(self, job: Job, function: str, *arguments: Any) -> None:
        """Starts the counter. `function` is a method of its engine."""
        self._child = child = Child("counters", "CounterEngine")
        variables = list(dict.fromkeys([*job.projected, *variables_in(job.conditions)]))
        try:
            self.formula = CnfFormula.exact(self._send, job.settings, job.conditions, variables)
        except BaseException:
            child.close()
            raise
        child.ask(function, self.formula.numbered(job.projected), *arguments)

    def _send(self, clauses: Any) -> None:
        self._child.send(addition(clauses))

    def poll(self, seconds: float = 0) -> Any:
        """The counter's answer, or None if it has none yet."""
        try:
            return self._child.reply(seconds)
        except TimeoutError:
            return None

    def wait(self, progress: Progress) -> Any:
        while (answer := self.poll(_POLL_SECONDS)) is None:
            check_time()
            progress.draw(lambda: 1)
        return answer

    def close(self) -> None:
        self._child.close()


def almost_uniform(job: Job, n: int, random: Random, progress: Progress) -> Iterator[dict[Hashable, int]]:
    """`n` almost uniform solutions from UniGen. The job must have one, or UniGen ends its process."""
    with closing(ExternalCounter(job, "samples", n, random.randrange(1, 2**31))) as sampler:
        samples = sampler.wait(progress)
    # It gives them in batches, each from one cell of a hash.
    for true in map(set, random.sample(samples, n)):
        yield {x.key: sampler.formula.value(x, true) or 0 for x in job.projected}
