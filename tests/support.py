"""Brute force, and random models over every kernel term."""

import itertools
import os
import random
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

import rangeroots as rr
from rangeroots.expressions import parameters as takes
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.operators import OPERATORS
from rangeroots.expressions.tree import Sort
from rangeroots.languages.minizinc.parser import parse
from rangeroots.languages.minizinc.reader import translate

PAIRS = [
    {"backend": backend, "encoding": encoding} for backend in ("pysat", "z3") for encoding in ("cnf", "bv")
]
each_pair = pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: "/".join(pair.values()))

# `make test-deep` draws this many times as many random models.
DEPTH = int(os.environ.get("RANGEROOTS_TEST_DEPTH", "1"))
ROOT = Path(__file__).parent.parent


def each_seed(count):
    return pytest.mark.parametrize("seed", range(count * DEPTH))


def assert_ends(solver):
    """The process is gone within half a minute. If not, it is killed."""
    for _ in range(600):
        if not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE:
            return
        time.sleep(0.05)
    solver.kill()
    pytest.fail("the solver is still running")


def some_of(cases, every):
    """The quick tests take one case in so many, and the deep ones all."""
    return list(cases)[:: every if DEPTH == 1 else 1]


def frozen(value):
    if isinstance(value, dict):
        return tuple((name, frozen(entry)) for name, entry in value.items())
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def options_of(variable):
    if isinstance(variable, rr.SetVar):
        members = list(variable.domain)
        return [
            frozenset(chosen)
            for n in range(len(members) + 1)
            for chosen in itertools.combinations(members, n)
        ]
    return [False, True] if isinstance(variable, rr.BoolVar) else list(variable.domain)


def assignments(model):
    """Every assignment of a model whose arrays have one dimension, like `result.values`."""
    choices = [
        [list(row) for row in itertools.product(*map(options_of, x))]
        if isinstance(x, list)
        else options_of(x)
        for x in model.variables.values()
    ]
    names = list(model.variables)
    return (dict(zip(names, chosen, strict=True)) for chosen in itertools.product(*choices))


def brute_force(model, constraints=None):
    whole = rr.all_of(model.constraints if constraints is None else constraints)
    return [values for values in assignments(model) if whole.holds(values)]


def assert_same_solutions(model, expected=None, **options):
    found = [frozen(result.values) for result in model.solutions(**options)]
    assert len(found) == len(set(found)), f"a solution twice with {options} in\n{model}"
    assert set(found) == set(map(frozen, brute_force(model) if expected is None else expected)), (
        f"{options}\n{model}"
    )


def queens(n):
    model = rr.Model()
    rows = model.int_vars("q", range(n), n)
    for slope in (0, 1, -1):
        model.add(rr.AllDifferent([row + slope * i for i, row in enumerate(rows)]))
    return model


def pigeons_in_pairs(holes):
    """Unsatisfiable, and out of reach for every solver from about 13 holes on."""
    model = rr.Model()
    model.add(x != y for x, y in itertools.combinations(model.int_vars("x", range(holes), holes + 1), 2))
    return model


def every_operator():
    return [found for operator in OPERATORS.values() for found in (operator, operator.on_sets) if found]


class RandomModel:
    """A few variables under nested terms. With `scale`, the values lie that far apart."""

    def __init__(self, seed, constraints=2, scale=1):
        self.random, self.scale = random.Random(seed), scale
        self.model = model = rr.Model()
        self.ints = [model.int_var(name, self.values(1, 4)) for name in "xyz"]
        self.members = model.set_var("s", self.random.choice([self.values(0, 2), [1, 2]]))
        self.switch = model.bool_var("b")
        model.add(self.condition(3) for _ in range(constraints))

    def values(self, least, most):
        return [self.scale * v for v in self.random.sample(range(-3, 5), self.random.randint(least, most))]

    def table(self):
        return {
            key: self.random.randint(-2, 3) * self.random.choice([1, self.scale]) for key in self.values(0, 6)
        }

    def choose(self, depth, leaves, nodes):
        return self.random.choice(leaves if depth <= 0 or self.random.random() < 0.15 else nodes)()

    def items(self, depth):
        return [self.integer(depth - 1) for _ in range(self.random.choice([0, 1, 2, 3, 3, 4]))]

    def operand(self, kind, depth):
        makers = {
            takes.INT: lambda: self.integer(depth - 1),
            takes.INTS: lambda: self.items(depth),
            takes.CONDITION: lambda: self.condition(depth - 1),
            takes.SET: lambda: self.set(depth - 1),
            takes.SETS: lambda: [self.few_members(depth - 1) for _ in range(self.random.randint(1, 3))],
            takes.SET_OR_ALL: lambda: self.random.choice([None, self.set(depth - 1)]),
            takes.VALUES: lambda: self.values(0, 4),
            takes.TABLE: self.table,
            takes.ENTRIES: self.table,
            takes.NATURAL: lambda: self.random.randint(0, 3),
            takes.POSITIVE: lambda: self.random.choice([1, 1, 2]),
            takes.BASE: lambda: self.random.choice([0, 1]),
        }
        return makers[kind]()

    def operation(self, operator, depth):
        """Any operator, on operands drawn from its record."""
        kinds = [kind for _, kind in operator.positional] * (
            self.random.randint(0, 3) if operator.repeats else 1
        )
        keywords = {name: self.operand(kind, depth) for name, kind in operator.keywords}
        operands = [
            self.few_members(depth - 1)
            if kind is takes.SET and operator.chooses
            else self.operand(kind, depth)
            for kind in kinds
        ]
        return applied(operator, *operands, **keywords)

    def few_members(self, depth):
        """A choice among sets lists their possible members, so those must be few."""
        return self.set(depth) & self.values(3, 6)

    def automaton(self, depth):
        values = sorted({v for x in self.ints for v in x.domain})
        transitions = [
            (state, value, following)
            for state, value, following in itertools.product(range(3), values, range(3))
            if self.random.random() < 0.35
        ]
        return rr.Regular(
            [*self.ints, *self.items(depth - 1)[:1]], transitions, 0, [self.random.randrange(3)]
        )

    def tour(self, depth):
        count = self.random.randint(2, 4)
        return rr.Circuit(
            [
                self.integer(depth - 2) // self.scale % (count + self.random.randint(0, 1))
                for _ in range(count)
            ],
            base=0,
        )

    def any_operation(self, sort, depth):
        return self.operation(self.random.choice([op for op in every_operator() if op.sort is sort]), depth)

    def integer(self, depth):
        pick, below = self.random.choice, depth - 1
        leaves = [lambda: pick(self.ints)] * 4 + [lambda: rr.total(self.values(1, 1)), lambda: self.switch]
        nodes = [
            *[lambda: self.any_operation(Sort.INTEGER, depth)] * 6,
            lambda: self.integer(below) - self.integer(below),
            lambda: rr.total(pick([-7, -2, -1, 1, 1, 3, 10**6]) * x for x in self.items(depth)),
            lambda: self.integer(below) // pick([2, 3, 3 * self.scale]),
            lambda: self.integer(below) % pick([2, 3, 4, 3 * self.scale + 1]),
            lambda: rr.card(self.set(depth)),
            lambda: rr.weight(self.table(), self.set(below) & self.values(1, 2)),
            lambda: self.condition(below),
        ]
        return self.choose(depth, leaves, nodes)

    def set(self, depth):
        leaves = [
            lambda: self.members,
            lambda: rr.range_of(self.ints),
            lambda: rr.range_of(self.values(0, 4)),
        ]
        nodes = [
            *[lambda: self.any_operation(Sort.SET, depth)] * 7,
            lambda: rr.range_of(self.items(depth)),
            lambda: rr.roots(self.ints, self.values(1, 4)),
            lambda: range(-2 * self.scale, 3 * self.scale) - self.set(depth - 1),
        ]
        return self.choose(depth, leaves, nodes)

    def condition(self, depth):
        pick, below = self.random.choice, depth - 1

        def comparison():
            return rr.compare(
                self.integer(depth - 1), pick(["<=", "<", "==", "!=", "!=", ">="]), self.integer(depth - 2)
            )

        nodes = [
            *[comparison] * 5,
            lambda: rr.member(self.integer(below), self.set(below)),
            *[lambda: self.any_operation(Sort.CONDITION, depth)] * 5,
            lambda: rr.AllDifferent(self.items(depth)),
            lambda: self.automaton(depth),
            lambda: self.tour(depth),
            lambda: ~self.condition(depth),
        ]
        return self.choose(depth, [lambda: self.switch, comparison], nodes)


def random_goals(seed, hard=1, ranks=None):
    """Hard and soft constraints in turn, and no objective, one, or a list of them."""
    drawn = RandomModel(seed, 0)
    model, draw = drawn.model, drawn.random
    for penalty in draw.sample([None] * hard + [1, 3, draw.choice([0, 1, 40])], hard + 3):
        model.add(drawn.condition(2), penalty=penalty)
    terms = [drawn.integer(1) + draw.choice(drawn.ints) for _ in range(ranks or draw.randrange(4))]
    if terms:
        draw.choice([model.minimize, model.maximize])(terms if terms[1:] or seed % 2 else terms[0])
    return model


def score_of(model, values):
    """The objective with the penalties, or None where it is undefined."""
    given = model._data.objective
    aim, sign = (given.written, given.sign) if given else (None, 1)
    result = rr.Result("sat", values)
    scores = [0] if aim is None else result[aim] if isinstance(aim, list) else [result[aim]]
    if None in scores:
        return None
    scores[0] += sign * sum(s.penalty for s in model.constraints if s.penalty and not s.holds(values))
    return tuple(scores) if isinstance(aim, list) else scores[0]


def best_score(model):
    solutions = brute_force(model, [s for s in model.constraints if s.penalty is None])
    scores = {score_of(model, values) for values in solutions} - {None}
    return (max if "maximize" in model.to_dict() else min)(scores, default=None)


def random_counts(seed):
    """Counts, windows and weights on one list: what presolving and the implied clauses work on."""
    draw, model = random.Random(seed), rr.Model()
    length, values = draw.randint(3, 5), range(3)
    xs, n = model.int_vars("x", values, length), model.int_var("n", range(-1, 4))

    def bound():
        return draw.choice([0, 1, 1, 2, 2, 3, n])

    def targets():
        return draw.sample(values, draw.randint(1, 2))

    makers = [
        lambda: rr.GCC(xs, values, [bound() for _ in values]),
        lambda: rr.GCC(xs, values, [[draw.randrange(3) for _ in xs].count(0), n, bound()]),
        lambda: rr.GCC(xs, values, xs[:3]),
        lambda: rr.GCC(xs, [0, 2], [bound(), bound()]),
        lambda: rr.AmongSeq(draw.randint(0, 1), draw.randint(1, 2), draw.randint(2, 3), xs, targets()),
        lambda: rr.AmongSeq(0, 1, 2, xs, [0, 2]),
        lambda: rr.Among(xs, targets(), bound()),
        lambda: rr.Count(xs, draw.choice(values), draw.choice(["<=", ">=", "!="]), bound()),
        lambda: rr.BinPacking(xs, draw.choice([n + 2, 3, 4]), [draw.randint(0, 3) for _ in xs]),
        lambda: rr.AllDifferent([*draw.sample(xs, 2), draw.choice([n, 1, xs[0]])]),
        lambda: rr.AllDifferentExcept0([*draw.sample(xs, 3), n]),
        lambda: rr.AtMostNValue(xs, bound()),
        lambda: draw.choice([rr.Max, rr.Min])(bound(), xs),
        lambda: rr.compare(draw.choice(xs), draw.choice(["==", "!=", "<"]), draw.choice([*xs, 1, n])),
    ]
    model.add(draw.choice(makers)() for _ in range(draw.randint(1, 3)))
    return model


def run(*arguments, **keywords):
    """The command line, as a process."""
    command = [sys.executable, "-m", "rangeroots", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False, **keywords)


def from_flatzinc(text):
    return rr.Model._of(translate(parse(text)))


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


def needs_package(name):
    return pytest.mark.skipif(not find_spec(name), reason=f"{name} is not installed")
