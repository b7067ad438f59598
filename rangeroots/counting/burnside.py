"""Counting orbits by Burnside's lemma: the mean number of solutions that an element of the group fixes."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from rangeroots.base import BINARY, Domain, ModelError, SolverError, TooLarge, brief, located, printable
from rangeroots.counting.canonical import CanonicalForms
from rangeroots.counting.counter import Counting, counting
from rangeroots.counting.groups import MOST_POINTS, Permutation, conjugacy_classes, cycles
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.weights import EVEN, Amount, Weights
from rangeroots.encoders.options import EncodingOptions
from rangeroots.expressions import SetVar, Variable, cells, flattened, lower
from rangeroots.expressions.symmetries import Symmetries, Symmetry
from rangeroots.kernel import FALSE, Term, Var, lookup, renamed, variable, variables_in
from rangeroots.kernel.logic import conjunction, conjuncts, equal, linear, negate, within
from rangeroots.solving.enumeration import assignments
from rangeroots.solving.solver import Values, taking
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel

# A symmetric group of a higher degree has too many conjugacy classes.
_MOST_RELABELLED = 42
_Move = tuple[Hashable, Hashable, dict[int, int]]


class Action:
    """The symmetries as permutations of points: each cell's relabelled values, and one for its others."""

    def __init__(self, symmetries: Sequence[Symmetry]) -> None:
        relabelled = [s.values for s in symmetries if s.values is not None]
        if any(values.size > _MOST_RELABELLED for values in relabelled):
            raise TooLarge(f"too large: over {_MOST_RELABELLED} values are relabelled")
        self._relabelled = Domain.union(relabelled)
        self._values = list(self._relabelled)
        self._slots = {value: slot for slot, value in enumerate(self._values, 1)}
        self._width = len(self._values) + 1
        domains: dict[Hashable, Domain] = {}
        for x in (x for symmetry in symmetries for x in symmetry.sources):
            if isinstance(x, SetVar):
                # A member outside the domain is a cell that is always 0.
                members = x.domain | self._relabelled
                domains |= {(x.key, v): BINARY if v in x.domain else Domain.single(0) for v in members}
            else:
                domains[x.key] = x.domain
        self.cells = [Var(key, domain) for key, domain in domains.items()]
        self._places = {key: place for place, key in enumerate(domains)}
        self.points = max(1, len(self.cells) * self._width)
        if self.points > MOST_POINTS // 10:
            raise TooLarge("too large: the symmetries move too many variables and values")

    def generators(self, symmetry: Symmetry) -> list[Permutation]:
        values = list(symmetry.values or ())
        if symmetry.values is None:
            return [self._permutation(symmetry, {})]
        turns = (values[:2], values) if len(values) > 1 else ()
        return [self._permutation(symmetry, dict(zip(own, own[1:] + own[:1], strict=True))) for own in turns]

    def _permutation(self, symmetry: Symmetry, labels: dict[int, int]) -> Permutation:
        images, width = list(range(self.points)), self._width
        for x, y in zip(symmetry.sources, symmetry.targets, strict=True):
            for source, target, own in self._moves(x, y, labels):
                slots = [0, *(self._slots[own.get(value, value)] for value in self._values)]
                start = self._places[source] * width
                images[start : start + width] = [self._places[target] * width + slot for slot in slots]
        return tuple(images)

    def _moves(self, x: Variable, y: Variable, labels: dict[int, int]) -> Iterator[_Move]:
        if isinstance(x, SetVar):
            members = x.domain | self._relabelled
            yield from (((x.key, v), (y.key, labels.get(v, v)), {}) for v in members)
        else:
            yield x.key, y.key, labels

    def step(self, p: Permutation, place: int) -> tuple[int, dict[int, int]]:
        """The cell to which a cell's value goes, and the values that change on the way."""
        start = place * self._width
        images = (self._values[p[start + slot] % self._width - 1] for slot in range(1, self._width))
        return p[start] // self._width, {a: b for a, b in zip(self._values, images, strict=True) if a != b}

    def term(self, place: int, labels: dict[int, int]) -> Term:
        """The value of a cell, relabelled."""
        x = variable(self.cells[place].key, self.cells[place].domain)
        if not any(value in x.domain for value in labels):
            return x
        if x.domain.is_wide():
            return linear([(1, x), (1, lookup([(a, b - a) for a, b in labels.items()], x, 0))])
        return lookup([(value, labels.get(value, value)) for value in x.domain], x, 0)

    def image(self, p: Permutation) -> dict[Var, Term]:
        """For each cell, its value in the image of a solution."""
        steps = (self.step(p, place) for place in range(len(self.cells)))
        return {self.cells[target]: self.term(place, labels) for place, (target, labels) in enumerate(steps)}

    def fixed(self, p: Permutation) -> Term:
        """The condition that the element maps a solution to itself. One cyclic group gives one term."""
        conditions = []
        on_cells = tuple(p[place * self._width] // self._width for place in range(len(self.cells)))
        for first, *others in cycles(on_cells):
            labels, reached = {value: value for value in self._values}, {}
            for place in [first, *others]:
                target, changes = self.step(p, place)
                reached[target] = labels = {a: changes.get(b, b) for a, b in labels.items()}
            lost = Domain.of(a for a, b in labels.items() if a != b)
            x = self.term(first, {})
            conditions.append(within(x, x.domain - lost))
            for place in sorted(others):
                kept = {a: b for a, b in reached[place].items() if a != b and a not in lost}
                conditions.append(equal(self.term(place, {}), self.term(first, kept)))
        return conjunction(conditions)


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
