"""What is asked of a model's solutions, and the job that it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rangeroots.base.errors import ModelError
from rangeroots.counting.job import Job
from rangeroots.counting.memory import Kept, Memory
from rangeroots.counting.weights import Weights
from rangeroots.kernel.terms import TRUE, Term, Var
from rangeroots.language.expr import BoolExpr
from rangeroots.language.lower import lower
from rangeroots.language.model_data import ModelData
from rangeroots.language.tree import Variable
from rangeroots.lowering.grids import Axes
from rangeroots.lowering.lowered_model import LoweredModel
from rangeroots.solving.settings import Options, Settings


@dataclass(frozen=True)
class Question:
    """The arguments that counts, marginals and samples share, checked."""

    data: ModelData
    projected: Sequence[Variable]
    assumed: Sequence[BoolExpr]
    weights: Weights
    settings: Settings
    memory: Memory | None
    """None for a question that is to leave no trace, and use none."""

    @staticmethod
    def of(
        data: ModelData, memory: Memory | None, project: Any, assume: Any, weights: Any, options: Options
    ) -> "Question":
        projected, assumed = data.selection(project), data.assumptions(assume)
        settings = Settings.checked(options, data.has_strengths)
        return Question(data, projected, assumed, Weights(data, projected, weights), settings, memory)

    @property
    def _subject(self) -> object:
        """Equal for two questions about the same solutions of one model, which only ever grows."""
        sizes = len(self.data.declarations), len(self.data.statements)
        return sizes, [x.key for x in self.projected], replace(self.settings, seed=None)

    @property
    def key(self) -> object:
        """Equal for two questions to one model if they have the same answer."""
        return self._subject, list(map(lower, self.assumed)), self.weights.of

    def refuse_negative_weights(self) -> None:
        if self.weights.has_negative:
            raise ModelError("weights: only `count` takes a weight below 0")

    def lowered(
        self, also: Sequence[Term] = (), extra: Sequence[Var] = (), *, every_cell: bool = False
    ) -> tuple[LoweredModel, Job]:
        """`also` must hold too, and the `extra` variables in it are projected.

        Presolving may replace a variable by a term, unless there are weights or `every_cell` is set.
        """
        every_cell |= bool(self.weights.of)
        if self.memory and not extra and all(term is TRUE for term in also):
            kept = self._kept(self.memory, every_cell=every_cell or bool(self.assumed))
            job = kept.under(list(map(kept.lowered.term, self.assumed))) if self.assumed else kept.job
            if job:
                return kept.lowered, replace(job, settings=self.settings, weights=self.weights.of)
        return self._lowered([*map(lower, self.assumed), *also], extra, every_cell)

    def compiled(self) -> tuple[LoweredModel, Job] | None:
        """The job with its circuit, if that is known or, under assumptions, quickly made."""
        if not (self.memory and (self.assumed or self.memory.recall(self._subject))):
            return None
        kept = self._kept(self.memory, every_cell=True)
        job = kept.under(list(map(kept.lowered.term, self.assumed)))
        return (kept.lowered, job) if job and job.circuit else None

    def _kept(self, memory: Memory, *, every_cell: bool) -> Kept:
        kept = memory.recall(self._subject)
        if kept and not (every_cell and kept.lowered.replaces_any(self.projected)):
            return kept
        return memory.keep(self._subject, lambda: self._lowered((), (), every_cell))

    def _lowered(
        self, also: Sequence[Term], extra: Sequence[Var], every_cell: bool
    ) -> tuple[LoweredModel, Job]:
        lowered = LoweredModel(
            self.data,
            presolved=self.settings.presolve,
            strength=self.settings.strength,
            also=also,
            projected=None if every_cell else self.projected,
        )
        cells = [*lowered.kept_cells(self.projected), *map(lowered.as_narrowed, extra)]
        return lowered, Job(self.settings, lowered.conditions, cells, self.weights.of, axes=Axes(self.data))
