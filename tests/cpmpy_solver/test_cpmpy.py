"""rangeroots as a solver of CPMpy. What an expression means is what its `value()` says."""

import itertools

import pytest

import rangeroots as rr

cp = pytest.importorskip("cpmpy")
from cpmpy.expressions.globalconstraints import GlobalConstraint  # noqa: E402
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


EXPRESSIONS = [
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
