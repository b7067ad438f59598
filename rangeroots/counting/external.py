"""Counting through Ganak or ApproxMC, and sampling through UniGen, in a child process."""

from collections.abc import Hashable, Iterator
from random import Random
from typing import Any, Self

from rangeroots.backends.child import Child, addition
from rangeroots.base.clock import check_time
from rangeroots.counting.job import Job
from rangeroots.counting.progress import Progress
from rangeroots.encoders.choice import EncodingPlan
from rangeroots.encoders.compactor import Compactor
from rangeroots.encoders.encoder import last_variable
from rangeroots.encoders.gates import TRUE, Gates
from rangeroots.kernel.terms import variables_in

_POLL_SECONDS = 0.05


class Estimate(int):
    """With probability at least 1 - `delta`, the true count is within a factor 1 + `epsilon` of this."""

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
        gates, settings = Gates(both_ways=True), job.settings
        plan = EncodingPlan.of(settings.encoding, job.conditions, variables_in(job.conditions))
        encoder = plan.to_gates(gates, settings.policy(), settings.presolve)
        compactor = Compactor()
        self.layouts = [encoder.declare(variable) for variable in job.projected]
        compactor.number(v for layout in self.layouts for v in layout.variables)
        self.projection = {v: compactor[v] for layout in self.layouts for v in layout.variables}
        """The counter's number for each variable of the layouts."""
        encoder.require(job.conditions)
        # The counters take no formula without a clause.
        gates.use(TRUE)
        self._child = Child("counters", "CounterEngine")
        try:
            for clauses in map(compactor.spelled_out, gates.batches()):
                self._child.send(addition(clauses))
        except BaseException:
            self._child.close()
            raise
        self._child.ask(function, list(self.projection.values()), *arguments)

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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.close()


def almost_uniform(job: Job, n: int, random: Random, progress: Progress) -> Iterator[dict[Hashable, int]]:
    """The job must have a solution: UniGen ends its process otherwise."""
    with ExternalCounter(job, "samples", n, random.randrange(1, 2**31)) as sampler:
        samples = sampler.wait(progress)
    top = last_variable(sampler.layouts)
    # It gives them in batches, each from one cell of a hash.
    for true in map(set, random.sample(samples, n)):
        model = [v if sampler.projection.get(v) in true else -v for v in range(1, top + 1)]
        yield {x.key: layout.value(model) for x, layout in zip(job.projected, sampler.layouts, strict=True)}
