"""Counting orbits by Burnside's lemma: the mean number of solutions that an element of the group fixes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from rangeroots.base import Domain, ModelError, SolverError, brief, located, printable
from rangeroots.counting.action import Action
from rangeroots.counting.canonical import CanonicalForms
from rangeroots.counting.counter import Counting, counting
from rangeroots.counting.groups import Permutation, conjugacy_classes
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.weights import EVEN, Amount, Weights
from rangeroots.encoders.options import EncodingOptions
from rangeroots.expressions import cells, flattened, lower
from rangeroots.expressions.symmetries import Symmetries, Symmetry
from rangeroots.kernel import FALSE, Term, Var, conjunction, conjuncts, negate, renamed, variables_in, within
from rangeroots.solving.solutions import assignments
from rangeroots.solving.solver import Values, taking
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel


def _checked(question: Question, given: Symmetries) -> list[Symmetry]:
    symmetries, projected = list(flattened([given])), {x.key for x in question.projected}
    for symmetry in symmetries:
        if not isinstance(symmetry, Symmetry):
            raise ModelError(f"expected a symmetry such as rr.rotations(xs), not {brief(symmetry)}")
        for x in symmetry.sources:
            question.data.check_own(x)
            if x.key not in projected:
                raise ModelError(f"{brief(x)} is not projected")
    return symmetries


def orbits(question: Question, up_to: Symmetries, plan: Plan) -> Amount:
    if plan.method == "approximate":
        raise ModelError("up_to: a mean of estimates has no guarantee, so use an exact method")
    with counting(replace(question, cache=None), plan, disjoint=False) as counter:
        with located("up_to"):
            symmetries = _checked(question, up_to)
            action = Action(symmetries)
            generators = {p: symmetry for symmetry in symmetries for p in action.generators(symmetry)}
            sizes = Counter[Term]()
            for p, size in conjugacy_classes(generators, action.points):
                sizes[action.fixed(p)] += size
            counter.progress.orbit_size = order = sum(sizes.values())
            proof = _Proof(counter, action)
            for p, symmetry in generators.items():
                with located(symmetry):
                    proof.check(p)
        total = sum(size * counter.weight(fixed) for fixed, size in sizes.items() if fixed is not FALSE)
    if total % order:
        raise SolverError("the counts of the fixed solutions do not fit the order of the group")
    return question.weights.amount(total // order)


class _Proof:
    """Shows that a permutation sends solutions to solutions, or else finds one that it does not."""

    def __init__(self, counter: Counting, action: Action) -> None:
        self._counter, self._question, self._action = counter, counter.question, action
        question = counter.question
        self._assumed = list(map(lower, question.assumed))
        self._lowered = LoweredModel(question.data, EncodingOptions(presolve=False), also=self._assumed)
        self._conditions = self._lowered.conditions
        shown = {cell.key for x in question.projected for cell in cells(x) if isinstance(cell, Var)}
        self._hidden = [x for x in variables_in(self._conditions) if x.key not in shown]

    def check(self, p: Permutation) -> None:
        self._check_weights(p)
        image = self._action.image(p)
        in_range = [within(term, x.domain) for x, term in image.items()]
        witness = self._solution(negate(conjunction(in_range)))
        if witness is None:
            witness = self._breaking(self._unproved(image))
            if witness is not None and self._hidden:
                witness = self._without_completion(image)
        if witness is not None:
            value_of = self._lowered.decoded(witness).named
            shown = self._question.data.by_name({x.key: value_of(x) for x in self._question.projected})
            text = printable(", ".join(f"{name} = {value}" for name, value in shown.items()))
            raise ModelError(f"it is no symmetry: {text} is a solution, and its image is not")

    def _check_weights(self, p: Permutation) -> None:
        weights, action = self._question.weights.of, self._action
        for place, x in enumerate(action.cells if weights else ()):
            target, labels = action.step(p, place)
            own, other = weights.get(x.key, EVEN), weights.get(action.cells[target].key, EVEN)
            special = Domain.of([*own.entries, *other.entries, *labels]) & x.domain
            if own.unit != other.unit or any(own(v) != other(labels.get(v, v)) for v in special):
                raise ModelError("it changes the weight of a solution, so an orbit has no weight")

    def _unproved(self, image: Mapping[Var, Term]) -> list[Term]:
        """The images of the conditions, but for those that are plainly among the conditions."""
        images = conjuncts(renamed(self._conditions, image))
        forms = CanonicalForms([*self._conditions, *images])
        known = set(map(forms.of, self._conditions))
        return [condition for condition in images if forms.of(condition) not in known]

    def _solution(self, condition: Term) -> Values | None:
        return self._breaking([] if condition is FALSE else [negate(condition)])

    def _breaking(self, conditions: Sequence[Term]) -> Values | None:
        """A solution in which one of these conditions fails, if there is any."""
        if not conditions:
            return None
        with new_solver(self._question.settings, self._conditions, asked=conditions) as solver:
            return solver.values() if any(solver.solve([negate(x)]) for x in conditions) else None

    def _without_completion(self, image: Mapping[Var, Term]) -> Values | None:
        """The image may need other values of the unprojected variables, so only counts can tell."""
        counter, question = self._counter, self._question
        # Declared variables have keys from 0.
        copies = {x: Var(-2 - number, x.domain) for number, x in enumerate(self._hidden)}
        images = renamed(self._conditions, {**image, **copies})
        unweighted = replace(counter, question=replace(question, weights=Weights(question.data, [], {})))
        if unweighted.weight(*images) == unweighted.weight():
            return None
        shown = self._lowered.open_cells(question.projected)
        listing = assignments(self._lowered, question.projected, question.settings)
        with closing(listing), new_solver(question.settings, images) as solver:
            for found in listing:
                if not solver.solve([taking(x, found.get(x.key, x.domain.min)) for x in shown]):
                    return found
        raise SolverError("the counts show that it is no symmetry, but no solution does")
