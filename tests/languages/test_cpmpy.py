"""rangeroots as a solver of CPMpy. What an expression means is what its `value()` says."""

import itertools
from random import Random

import pytest
from support import each_seed

import rangeroots as rr

cp = pytest.importorskip("cpmpy")
from cpmpy.expressions.globalconstraints import GlobalConstraint  # noqa: E402
from cpmpy.expressions.globalfunctions import Division  # noqa: E402
from cpmpy.expressions.utils import argval  # noqa: E402
from cpmpy.solvers.solver_interface import ExitStatus  # noqa: E402
from cpmpy.tools.explain import mus  # noqa: E402

rr.cpmpy.register()

x, b = cp.intvar(-1, 2, shape=3, name="x"), cp.boolvar(shape=2, name="b")


class Halves(GlobalConstraint):
    """A user's own, whose decomposition makes up a variable."""

    def __init__(self, number):
        super().__init__("alldifferent", (number,))

    def decompose(self):
        rest, spare = cp.intvar(-1, 1), cp.boolvar()
        return [rest == 0], [rest == self.args[0] % 2, spare | ~spare]

    def value(self):
        return self.args[0].value() % 2 == 0


class Ratio(Division):
    """A subclass of a partial function."""


class OwnRatio(Division):
    def decompose(self):
        return super().decompose()

    def value(self):
        return super().value()


EXPRESSIONS = [
    (x[1] == 0) | (Ratio(x[0], x[1]) == 1),
    (x[1] == 0) | (OwnRatio(x[0], x[1] + 1) == 1),
    Halves(x[0] // x[1]),
    cp.Regular(x, [((0, "a"), 0, (0, "a")), ((0, "a"), 1, (1, "b"))], (0, "a"), [(1, "b")]),
    x[0] // x[1] == x[2] % x[0],
    x[0] ** 2 - 2 * x[1] * x[2] > -abs(x[0]) + b[0],
    (b[0] != b[1]).implies(~b[0] | (x[0] < 1)) ^ b[1],
    cp.IfThenElse(b[0], b[1], x[0] == 1),
    cp.min(x) + cp.max(x[:2]) != 1,
    x[x[0]] != 1,
    cp.cpm_array([[1, 2], [0, 1]])[x[0], x[1]] == x[2],
    cp.Count(x, x[0]) + cp.Among(x, [0, 2]) > cp.NValue(x) + cp.NValueExcept(x, 1),
    cp.AllDifferent(x[0], x[1] + 1, 2, b[0]),
    cp.AllDifferentExcept0(x),
    cp.AllDifferentExceptN(x, [1, 2]),
    cp.AllEqual(x[0], 1 // x[1]),
    cp.AllEqualExceptN(x, [0]),
    cp.Circuit(x),
    cp.Inverse(x[:2], [x[2], x[0]]),
    cp.InDomain(x[0] + x[1], [0, 3]),
    cp.Table(x[:2], [[0, 1], [2, 2]]),
    cp.ShortTable(x, [[0, "*", 1], ["*", 2, 2]]),
    cp.NegativeTable([x[0], 2 // x[1]], [[0, 1], [2, 2]]),
    cp.Regular(x, [("a", 0, "a"), ("a", 1, "b"), ("b", 2, "a")], "a", ["a"]),
    cp.MDD(x[:2], [("r", 0, "m"), ("r", 1, "n"), ("m", 2, "t"), ("n", -1, "t")]),
    cp.GlobalCardinalityCount(x, [0, 1], [b[0], x[2]]),
    cp.GlobalCardinalityCount(x, [0, 2], [1 + b[0], 1], closed=True),
    cp.Precedence(x, [2, 0, 1]),
    cp.Increasing(x) | cp.DecreasingStrict(x),
    cp.Decreasing(x) | cp.IncreasingStrict(x),
    cp.LexLess(x[:2], x[1:]) == cp.LexLessEq(b, x[:2]),
    cp.LexChainLess([x[:2], b, x[1:]]) | cp.LexChainLessEq([b, x[:2]]),
    cp.NoOverlap(x[:2], [2, x[2]]),
    cp.NoOverlap(x[:2], [1, 1], [x[2], 1]),
    cp.NoOverlapOptional(x[:2], [x[2], 2], is_present=b),
    cp.Cumulative(x[:2], [2, x[2]], demand=[1, x[0]], capacity=1 + b[0]),
    cp.CumulativeOptional(x[:2], [1, 2], [x[2], 2], [2, 1], 2, b),
    cp.Reservoir(x, [2, -1, 1], 0, 2),
    cp.ReservoirOptional(x[:2], [2, -1], 0, 1, b),
    Halves(x[0]),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=lambda expression: str(expression)[:30])
def test_an_expression_means_its_value(expression):
    variables, expected, found = [*x, *b], set(), set()
    for row in itertools.product(*[range(-1, 3)] * 3, *[(False, True)] * 2):
        for variable, value in zip(variables, row, strict=True):
            variable._value = value
        expected.add((*row, bool(argval(expression))))
    holds = cp.boolvar(name="holds")
    model = cp.Model(holds == expression, [variable >= -1 for variable in variables])
    count = model.solveAll("rangeroots", display=lambda: found.add(tuple(map(argval, [*variables, holds]))))
    assert (count, found) == (len(expected), expected)


def random_number(draw, depth):
    if not depth or draw.random() < 0.45:
        return draw.choice([*x, *x, b[0] - 1])
    p, q, r = (random_number(draw, depth - 1) for _ in range(3))
    makers = [
        lambda: p // q,
        lambda: p % q,
        lambda: cp.Element([p, 1, q], r),
        lambda: cp.cpm_array([[p, 2], [0, 1]])[q, r],
        lambda: 2 * p - q * r,
        lambda: abs(p) ** draw.choice([0, 2]),
        lambda: draw.choice([cp.Minimum, cp.Maximum, cp.NValue])([p, q]),
        lambda: cp.Count([p, q], r),
        lambda: cp.Among([p, q], [0, 7]),
        lambda: cp.NValueExcept([p, q], 0),
        lambda: random_constraint(draw, depth - 1) + p,
    ]
    return draw.choice(makers)()


def random_constraint(draw, depth):
    p, q, r, s = terms = [random_number(draw, depth) for _ in range(4)]
    makers = [
        lambda: p != q,
        lambda: ~(p < q) ^ (r == s).implies(b[1]),
        lambda: draw.choice([cp.AllDifferent, cp.AllDifferentExcept0, cp.AllEqual, cp.Circuit])(p, q, r),
        lambda: draw.choice([cp.Increasing, cp.DecreasingStrict])(p, q),
        lambda: draw.choice([cp.AllDifferentExceptN, cp.AllEqualExceptN, cp.Precedence])([p, q], [0, 1]),
        lambda: draw.choice([cp.Inverse, cp.LexLess, cp.LexLessEq, cp.NoOverlap])([p, q], [r, s]),
        lambda: draw.choice([cp.Table, cp.NegativeTable])([p, q], [[0, 1], [1, 1]]),
        lambda: cp.ShortTable([p, q], [["*", 1]]),
        lambda: cp.InDomain(p, [-1, 0, 1, 2]),
        lambda: cp.LexChainLessEq([terms[:2], terms[2:]]),
        lambda: cp.GlobalCardinalityCount([p, q], [0, 9], [r, 0]),
        lambda: cp.NoOverlapOptional([p, q], [r, 1], [s, q + 1], b),
        lambda: cp.Cumulative([p, 0], [q, 1], demand=[r, 1], capacity=s),
        lambda: cp.CumulativeOptional([p, 0], [q, r], demand=[r, 1], capacity=s, is_present=b),
        lambda: cp.ReservoirOptional([p, q], [2, -1], 0, 1, b),
    ]
    return draw.choice(makers)()


@each_seed(30)
def test_a_random_expression_means_its_value(seed):
    test_an_expression_means_its_value(random_constraint(Random(seed), 1 + seed % 2))


def test_listing_as_on_other_solvers():
    solver = cp.SolverLookup.get("rangeroots", cp.Model(x[0] > 0))
    assert solver.solve(assumptions=[b[0]])
    assert solver.solveAll() == solver.solveAll(solution_limit=0, assumptions=None) == 2
    solver += b[0] | ~b[0]
    assert solver.solveAll() == 4


def test_solving_step_by_step():
    solver = cp.SolverLookup.get("rangeroots", cp.Model(cp.AllDifferent(x)))
    solver.solution_hint(x, [2, 0, 1])
    assert solver.solve()
    assert (list(x.value()), solver.status().exitstatus) == ([2, 0, 1], ExitStatus.FEASIBLE)
    solver += b[0].implies(x[0] == x[1])
    assert not solver.solve(assumptions=[~b[1], b[0]])
    assert (list(map(str, solver.get_core())), x[0].value()) == (["b[0]"], None)
    solver.maximize(sum(x) + b[0])
    assert solver.solve(backend="z3", time_limit=60)
    assert (solver.objective_value(), solver.status().exitstatus) == (3, ExitStatus.OPTIMAL)
    assert solver.user_vars == {*x, b[0], b[1]}


def test_statuses_of_a_listing_and_of_a_time_limit():
    model = cp.Model(cp.AllDifferent(x))
    assert (model.solveAll("rangeroots"), model.status().exitstatus) == (24, ExitStatus.OPTIMAL)
    assert (model.solveAll("rangeroots", solution_limit=5), model.status().exitstatus) == (
        5,
        ExitStatus.FEASIBLE,
    )
    pigeons = cp.Model(p != q for p, q in itertools.combinations(cp.intvar(1, 14, shape=15), 2))
    assert not pigeons.solve("rangeroots", time_limit=0.3)
    assert pigeons.status().exitstatus == ExitStatus.UNKNOWN


def test_its_mus_works():
    soft = [x[0] < x[1], x[2] == 0, x[1] < x[0], cp.AllDifferent(x)]
    assert sorted(map(str, mus(soft, solver="rangeroots"))) == sorted(map(str, soft[::2]))


def test_a_loaded_model_is_counted_and_keeps_its_globals():
    model = rr.cpmpy.load(cp.Model(cp.GlobalCardinalityCount(x, [0], [1]), minimize=x[0]))
    assert (model.count(), model.solve()["x[0]"]) == (27, -1)
    assert repr(model.constraints[0].constraint).startswith("GCC(")


def test_what_it_cannot_take_is_refused():
    with pytest.raises(cp.exceptions.NotSupportedError):
        cp.Model(cp.DirectConstraint("AddAllDifferent", x)).solve("rangeroots")
    with pytest.raises(rr.ModelError, match="CPMpy"):
        rr.cpmpy.load(rr.Model())
