"""From a model to its count: free variables and components multiply, and a method counts each of those."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace

from rangeroots.base import Interrupted, ModelError, TimeLimit, check_time
from rangeroots.counting.cluster import Cluster, DaskCluster, LocalWorkers
from rangeroots.counting.external import Estimate, ExternalCounter
from rangeroots.counting.job import Factors, Job, Listing, factors_of, total_of_free
from rangeroots.counting.progress import Progress
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.race import Race
from rangeroots.counting.weights import Amount, product
from rangeroots.kernel.terms import Term
from rangeroots.whole_model import blaming_size, require_bounds

# The solutions of each component that are found before any is counted to its end. So an empty one
# is met early, and the product so far is a true lower bound.
_FIRST_SOLUTIONS = {"auto": 256, "enumerate": 256, "exact": 1, "approximate": 64, "circuit": 0, "diagram": 0}


@dataclass
class Counting:
    """Counts one model, perhaps several times under different conditions."""

    question: Question
    plan: Plan
    progress: Progress
    cluster: Cluster | None = None

    def count(self, *also: Term) -> Amount:
        total = self.weight(*also)
        if self.plan.method == "approximate":
            scaled = round(total * self.question.weights.multiplier)
            return Estimate(scaled, self.plan.epsilon, self.plan.delta)
        return self.question.weights.amount(total)

    def weight(self, *also: Term) -> int:
        """The count with `also` as further conditions, in the integers that stand for the weights."""
        lowered, job = self.question.lowered(also)
        with blaming_size(lowered.data):
            total = self.total(job)
        self.progress.close_count()
        return total

    def total(self, job: Job) -> int:
        if not (factors := factors_of(job)) or (races := self.begun(factors, Listing)) is None:
            return 0
        unfinished = [race for race in races if race.total is None]
        goes_outside = self.plan.is_external and unfinished
        outside = self._external([race.job for race in unfinished]) if goes_outside else 1
        for race in () if self.plan.is_external else unfinished:
            # The diagram may win while workers hold tasks, so each race gets workers of its own.
            with closing(LocalWorkers(self.plan.workers or 1)) as workers:
                race.finish(self.cluster or (workers if workers.size > 1 else None))
        totals = [race.total for race in races if race.total is not None]
        return product([outside, *totals]) * total_of_free(factors.free, job.weights)

    def begun(self, factors: Factors, listing: Callable[[Job], Listing]) -> list[Race] | None:
        """A race for each component, in which some solutions are known. None if one counts for nothing."""
        self.progress.factors = [*(0 for _ in factors.components), total_of_free(factors.free, {})]
        races = []
        for place, job in enumerate(factors.components):
            check_time()
            races.append(race := Race(listing(job), self.progress, place, self.plan.method))
            race.begin(_FIRST_SOLUTIONS[self.plan.method])
            if race.total == 0:
                return None
        return races

    def _external(self, jobs: Sequence[Job]) -> int:
        """The count of an outside counter, in one call: the errors of several estimates would multiply."""
        plan, settings = self.plan, self.question.settings
        job = Job(settings, [c for j in jobs for c in j.conditions], [v for j in jobs for v in j.projected])
        seed = 1 if settings.seed is None else settings.seed % 2**31
        tolerance = float(plan.epsilon), float(plan.delta), seed
        call = ("exactly",) if plan.method == "exact" else ("approximately", *tolerance)
        with closing(ExternalCounter(job, *call)) as counter:
            return int(counter.wait(self.progress))


@contextmanager
def counting(question: Question, plan: Plan, *, disjoint: bool = True) -> Iterator[Counting]:
    """A context that shows a count's progress. `disjoint` says that its counts share no solution."""
    require_bounds(question.data, question.assumed)
    if plan.is_external and question.weights.of:
        raise ModelError(f"the method '{plan.method}' takes no weights: use 'auto' or 'enumerate'")
    progress = Progress(plan.progress, disjoint)
    if plan.is_shared:
        question.settings.backend.require_portable()
    if plan.method not in ("auto", "circuit"):
        question = replace(question, cache=None, keeps_globals=plan.method == "enumerate")
    try:
        with progress, ExitStack() as cleanup:
            # A wrong address is an error however small the count.
            cluster = None
            if plan.scheduler is not None:
                cluster = cleanup.enter_context(closing(DaskCluster(plan.scheduler)))
            yield Counting(question, plan, progress, cluster)
    except TimeLimit:
        raise TimeLimit(progress.least_answer, _advice(plan, progress, question)) from None
    except KeyboardInterrupt:
        raise Interrupted(progress.least_answer) from None


def _advice(plan: Plan, progress: Progress, question: Question) -> str:
    may_change, is_weighted = "method" in plan.keywords, bool(question.weights.of)
    remedies = {
        "more time": True,
        "fewer samples": plan.is_sampling,
        "a smaller projection": True,
        "the method 'auto'": plan.method not in ("auto", "approximate"),
        "workers": "workers" in plan.keywords and not plan.is_shared and plan.method in ("auto", "enumerate"),
        "the method 'approximate'": may_change and plan.method != "approximate" and not is_weighted,
        "a larger epsilon": plan.method == "approximate",
    }
    *others, last = [remedy for remedy, suits in remedies.items() if suits]
    advice = f"try {', '.join(others)} or {last}"
    return f"{progress.diagram}; {advice}" if progress.diagram else advice


def count(question: Question, plan: Plan) -> Amount:
    with counting(question, plan) as counter:
        return counter.count()
