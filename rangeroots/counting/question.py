"""What is asked of a model's solutions, and the job that it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rangeroots.base.errors import ModelError
from rangeroots.counting.job import Job
from rangeroots.counting.weights import Weights
from rangeroots.kernel.terms import Term, Var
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

    @staticmethod
    def of(data: ModelData, project: Any, assume: Any, weights: Any, options: Options) -> "Question":
        projected = data.selection(project)
        assumed = data.assumptions(assume)
        return Question(
            data,
            projected,
            assumed,
            Weights(data, projected, weights),
            Settings.checked(options, data.has_strengths),
        )

    @property
    def key(self) -> object:
        """Equal for two questions to one model if they have the same answer. A model only ever grows."""
        sizes = len(self.data.declarations), len(self.data.statements)
        projected = [x.key for x in self.projected]
        return sizes, projected, list(map(lower, self.assumed)), self.weights.of, self.settings

    def refuse_negative_weights(self) -> None:
        if self.weights.has_negative:
            raise ModelError("weights: only `count` takes a weight below 0")

    def lowered(
        self, also: Sequence[Term] = (), extra: Sequence[Var] = (), *, every_cell: bool = False
    ) -> tuple[LoweredModel, Job]:
        """`also` must hold too, and the `extra` variables in it are projected.

        Presolving may replace a variable by a term, unless there are weights or `every_cell` is set.
        """
        lowered = LoweredModel(
            self.data,
            presolved=self.settings.presolve,
            strength=self.settings.strength,
            also=[*map(lower, self.assumed), *also],
            projected=None if every_cell or self.weights.of else self.projected,
        )
        cells = [*lowered.kept_cells(self.projected), *map(lowered.as_narrowed, extra)]
        return lowered, Job(self.settings, lowered.conditions, cells, self.weights.of, axes=Axes(self.data))
