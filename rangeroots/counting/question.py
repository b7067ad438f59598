"""What the user wants counted, and how."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

from rangeroots.base import Cache, ModelError, at_least, brief, located, one_of, require
from rangeroots.counting.circuit.circuit import Graph
from rangeroots.counting.compiled import CompiledModel, SavedModel
from rangeroots.counting.job import Job
from rangeroots.counting.weights import Weights
from rangeroots.expressions import BoolExpr, ModelData, Variable, lower
from rangeroots.kernel import TRUE, Term, Var, all_but_globals
from rangeroots.solving.settings import Options, Settings
from rangeroots.whole_model import Axes, LoweredModel

METHODS = ("auto", "circuit", "diagram", "enumerate", "exact", "approximate")
_PACKAGES = {"exact": "pyganak", "approximate": "pyapproxmc"}


@dataclass(frozen=True)
class Plan:
    """How to count: the keywords of `Model.count`, checked."""

    method: str = "auto"
    workers: int | None = None
    scheduler: str | None = None
    epsilon: float = 0.8
    delta: float = 0.2
    progress: bool | None = None
    keywords: tuple[str, ...] = ("method", "workers")
    """The keywords that the user's call takes, so that advice names no other."""
    is_sampling: bool = False

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        if self.workers is not None:
            with located("workers"):
                object.__setattr__(self, "workers", at_least(1, self.workers))
        if not isinstance(self.scheduler, str | None):
            given = brief(self.scheduler)
            raise ModelError(f"scheduler: expected an address such as 'tcp://host:8786', not {given}")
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


@dataclass(frozen=True)
class Question:
    """The arguments that counts, marginals and samples share, checked."""

    data: ModelData
    projected: Sequence[Variable]
    assumed: Sequence[BoolExpr]
    weights: Weights
    settings: Settings
    cache: Cache | None
    """The model's cache, or None for a question that neither uses nor leaves a circuit."""
    keeps_globals: bool = False
    """Whether only the solver counts, so that the global terms which it takes can stay whole."""

    @staticmethod
    def of(
        data: ModelData, cache: Cache | None, project: Any, assume: Any, weights: Any, options: Options
    ) -> "Question":
        projected, assumed = data.selection(project), data.assumptions(assume)
        settings = Settings.checked(options, data.has_strengths)
        return Question(data, projected, assumed, Weights(data, projected, weights), settings, cache)

    @cached_property
    def _solutions(self) -> object:
        """A key that is equal for two questions about the same solutions of one model, which only grows."""
        return len(self.data.declarations), len(self.data.statements), [x.key for x in self.projected]

    @property
    def _subject(self) -> object:
        return self._solutions, replace(self.settings, seed=None)

    @property
    def key(self) -> object:
        """A key that is equal for two questions to one model if they have the same answer."""
        return self._subject, list(map(lower, self.assumed)), self.weights.of

    def refuse_negative_weights(self) -> None:
        if self.weights.has_negative:
            raise ModelError("weights: only `count` takes a weight below 0")

    def lowered(
        self, also: Sequence[Term] = (), extra: Sequence[Var] = (), *, every_cell: bool = False
    ) -> tuple[LoweredModel, Job]:
        """The lowered model and the job. `also` must hold too, and the `extra` variables in it are projected.

        Presolving may replace a variable by a term, unless there are weights or `every_cell` is set.
        """
        every_cell |= bool(self.weights.of)
        if self.cache and not extra and all(term is TRUE for term in also):
            saved = self._saved()
            model = saved or self._compiled(self.cache, every_cell=every_cell or bool(self.assumed))
            assumed = list(map(model.lowered.term, self.assumed))
            job = model.under(assumed) if assumed or saved else model.job
            if job:
                return model.lowered, replace(job, settings=self.settings, weights=self.weights.of)
        return self._lowered([*map(lower, self.assumed), *also], extra, every_cell)

    def compiled(self) -> tuple[LoweredModel, Job] | None:
        """The job with its circuit, if that is known or, under assumptions, quickly made."""
        is_known = self.cache and (self._saved() or self.cache.get(CompiledModel, self._subject))
        if not (self.cache and (self.assumed or is_known)):
            return None
        model = self._saved() or self._compiled(self.cache, every_cell=True)
        job = model.under(list(map(model.lowered.term, self.assumed)))
        return (model.lowered, job) if job and job.circuit else None

    def _saved(self) -> CompiledModel | None:
        """The circuit from a file, whatever the settings."""
        saved = self.cache.get(SavedModel, self._solutions) if self.cache else None
        return None if saved and saved.whole and saved.whole.has_diagrams and self.weights.of else saved

    def keep(self, graph: Graph) -> None:
        """Has later questions about these solutions use this circuit over all the projected cells."""
        # Conditions are only needed to complete a sample, so without such variables none is lowered.
        is_whole = len(self.projected) == sum(len(d.members) for d in self.data.declarations.values())
        data = replace(self.data, statements=[]) if is_whole else self.data
        lowered = LoweredModel(data, replace(self.settings, presolve=False, takes=all_but_globals))
        lowered.data, lowered.statements = self.data, list(self.data.statements)
        job = Job(self.settings, lowered.conditions, lowered.kept_cells(self.projected))
        if self.cache:
            self.cache.put(SavedModel, self._solutions, lambda: SavedModel(lowered, job, graph))

    def _compiled(self, cache: Cache, *, every_cell: bool) -> CompiledModel:
        model = cache.get(CompiledModel, self._subject)
        if model and not (every_cell and model.lowered.replaces_any(self.projected)):
            return model
        fresh = CompiledModel(*self._lowered((), (), every_cell))
        return cache.put(CompiledModel, self._subject, lambda: fresh)

    def _lowered(
        self, also: Sequence[Term], extra: Sequence[Var], every_cell: bool
    ) -> tuple[LoweredModel, Job]:
        options = self.settings if self.keeps_globals else replace(self.settings, takes=all_but_globals)
        projected = None if every_cell else self.projected
        lowered = LoweredModel(self.data, options, also=also, projected=projected)
        cells = [*lowered.kept_cells(self.projected), *map(lowered.as_narrowed, extra)]
        return lowered, Job(self.settings, lowered.conditions, cells, self.weights.of, axes=Axes(self.data))
