"""Large and deep models, refusals, threads and leaks."""

import gc
import itertools
import json
import operator
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce

import pytest
from support import each_pair, pigeons_in_pairs, queens

import rangeroots as rr
from rangeroots.base import clock
from rangeroots.base.domain import Domain
from rangeroots.kernel import node

CHAINS = {
    "sum": lambda bs: sum(bs) == 3,
    "or": lambda bs: reduce(lambda a, b: a | b, bs),
    "and of ors": lambda bs: reduce(lambda a, b: (a & b) | ~b, bs),
    "implies": lambda bs: reduce(rr.implies, bs),
    "xor": lambda bs: reduce(lambda a, b: a ^ b, bs),
    "largest": lambda bs: reduce(lambda a, b: rr.largest([a, 2 * b + 1]), bs) == 3,
    "halves": lambda bs: reduce(lambda a, b: (a + 4 * b) // 2, bs) == 2,
    "union": lambda bs: rr.card(reduce(lambda a, b: a | [b], bs, rr.range_of([]))) == 2,
}


@pytest.mark.parametrize("name", CHAINS)
def test_a_chain_built_in_a_loop_needs_no_recursion(name, tmp_path):
    model = rr.Model()
    model.add(CHAINS[name](model.bool_vars("b", 1500)))
    model.save(tmp_path / "model.json")
    assert len(str(model)) < 5000
    assert (
        model.solve(encoding="cnf").status
        == rr.load(tmp_path / "model.json").solve(encoding="bv").status
        == "sat"
    )


LONG = {
    "parts": lambda x, n: rr.constant(
        rr.AllDifferentPartition([x, 1], [[3 * i, 3 * i + 1] for i in range(n)][::-1]).holds({"x": 0})
    ),
    "!= one by one": lambda x, n: [x != 2 * i for i in range(n)],
    "!= in a chain": lambda x, n: reduce(operator.and_, [x != 2 * i for i in range(n)]),
    "== in a chain": lambda x, n: reduce(operator.or_, [x == 2 * i for i in range(n)]),
}


@pytest.mark.parametrize("name", LONG)
def test_the_work_on_domains_grows_with_the_input_and_not_its_square(name, monkeypatch):
    make, edges_built = Domain.__init__, []
    monkeypatch.setattr(Domain, "__init__", lambda self, e=(): edges_built.append(len(e)) or make(self, e))

    def work(n):
        edges_built.clear()
        model = rr.Model()
        model.add(LONG[name](model.int_var("x", range(10**6)), n))
        model.solve()
        return sum(edges_built)

    assert work(1000) < 6 * work(250)


@pytest.mark.parametrize("question", ["solve", "count", "propagate", "explain"])
def test_time_may_run_out_at_any_look_at_the_clock(question, monkeypatch):
    expected = getattr(queens(5), question)()
    model, ticks = queens(5), itertools.count()
    monkeypatch.setattr(clock, "monotonic", lambda: next(ticks))
    late = 0
    for looks in (round(1.5**power) for power in range(40)):
        try:
            answer = getattr(model, question)(time_limit=looks)
        except rr.TimeLimit:
            answer = rr.Result("unknown")
        if answer != rr.Result("unknown"):
            break
        late += 1
    assert (answer, late > 8) == (expected, True)


def test_a_call_that_has_built_much_stops_early_to_free_it(monkeypatch):
    state = {"now": 0, "blocks": 0}
    monkeypatch.setattr(clock, "monotonic", lambda: state["now"])
    monkeypatch.setattr(clock.sys, "getallocatedblocks", lambda: state["blocks"])
    with clock.until(clock.deadline_after(20)):
        state["now"] = 18
        clock.check_time()
        assert clock.seconds_left() == 2
        state |= {"now": 18.5, "blocks": 20_000_000}
        with pytest.raises(rr.TimeLimit):
            clock.check_time()


def nested_nots(depth):
    return (
        '{"variables": {"b": {"type": "bool"}}, "constraints": ['
        + '{"not": ' * depth
        + '"b"'
        + "}" * depth
        + "]}"
    )


def test_a_deep_file_is_read_and_a_deeper_one_refused(tmp_path):
    path = tmp_path / "model.json"
    path.write_text(nested_nots(5001))
    assert rr.load(path).solve().values == {"b": False}
    rr.limits.nesting = 2000
    with pytest.raises(rr.TooLarge, match=r"constraints\[0\].*nesting.*rangeroots.limits.nesting"):
        rr.load(path)


def test_too_many_variables_are_refused_before_they_are_made():
    model = rr.Model()
    with pytest.raises(rr.TooLarge, match=r"variable 'x'.*1,000,000"):
        model.int_vars("x", range(10**6), 10**6)
    assert json.dumps(model.to_dict()["variables"]) == "{}"


def test_each_possible_member_of_a_set_counts_as_a_variable():
    with pytest.raises(rr.TooLarge, match=r"variable 's'.*each possible member.*1,000,000"):
        rr.Model().set_vars("s", range(2000), 500)
    from_file = rr.Model.from_dict({"variables": {"s": {"type": "set", "domain": "1..2000", "size": 500}}})
    for question in (from_file.count, from_file.solve, from_file.explain, from_file.encode):
        with pytest.raises(rr.TooLarge, match="each possible member"):
            question()


@each_pair
def test_a_formula_past_the_limit_names_the_constraint(pair):
    model = rr.Model()
    xs = model.int_vars("x", range(40), 40)
    model.add(xs[0] > 1)
    model.add(rr.AllDifferent(xs), label="big")
    allowed, rr.limits.clauses = rr.limits.clauses, 1000
    with pytest.raises(rr.TooLarge, match=r"constraints\[1\] \('big'\), AllDifferent.*limits.clauses"):
        model.solve(**pair)
    rr.limits.clauses = allowed
    assert model.solve().status == "sat"


@pytest.mark.parametrize("encoding", [None, "cnf"])
def test_wide_domains_are_solved(encoding):
    model = rr.Model()
    xs, top = model.int_vars("x", range(1, 10**9), 6), model.int_var("top", range(10**9))
    model.add(rr.AllDifferent(xs), rr.Max(top, xs), rr.Element(2, xs, 123_456_789), sum(xs) == 10**9)
    assert sum(model.solve(encoding=encoding)[xs]) == 10**9


def test_classes_of_a_wide_domain_are_not_listed():
    model = rr.Model()
    xs = model.int_vars("x", range(10**12), 4)
    model.add(rr.BalanceInterval(xs, 0, 10**12 // 2), rr.BalanceModulo(xs, 0, 2, over=range(10**12)))
    values = model.solve()[xs]
    assert (sum(x < 10**12 // 2 for x in values), sum(x % 2 for x in values)) == (2, 2)


def test_bit_vectors_grow_with_the_bits():
    def clauses(top):
        model = rr.Model()
        model.add(rr.NValue(model.int_vars("x", range(top), 10), 5))
        return len(model.encode("bv").blasted.clauses)

    assert clauses(2**40) < 2.1 * clauses(2**20)


def test_many_solves_leak_nothing():
    def in_use():
        for _ in range(30):
            queens(5).solve()
        while gc.collect():
            pass
        return len(node._interned), len(gc.get_objects())

    in_use()
    before, after = in_use(), in_use()
    assert after[0] == before[0]
    assert after[1] - before[1] < 30


def test_separate_models_in_separate_threads():
    def count(i):
        return queens(5 + i % 3).count(backend=["pysat", "z3"][i % 2])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, range(12))) == [10, 4, 40] * 4
    assert gc.isenabled()


@pytest.mark.parametrize(
    "call",
    [
        lambda m, x: rr.at(range(10**9), x),
        lambda m, x: rr.at([range(10**9)], 0, x),
        lambda m, x: rr.Array(range(10**9)),
        lambda m, x: rr.Table([x], [range(10**9)]),
        lambda m, x: m.sample(10**9),
        lambda m, x: m.distribution(x),
        lambda m, x: m.distribution(x + 1, assume=x < m["y"]),
        lambda m, x: m.marginals(assume=x < m["y"]),
    ],
)
def test_a_billion_things_are_not_listed(call):
    model = rr.Model()
    model.int_var("y", range(10**9))
    with pytest.raises(rr.TooLarge):
        call(model, model.int_var("x", range(10**9)))


def test_advice_names_only_what_the_call_takes_and_does_not_use():
    model = pigeons_in_pairs(14)
    calls = {
        "workers": [model.sample, model.marginals],
        "approximate": [model.marginals, partial(model.count, weights={"x": {0: 2}})],
    }
    for word, questions in calls.items():
        for question in questions:
            with pytest.raises(rr.TimeLimit, match="more time") as raised:
                question(time_limit=0.05)
            assert word not in str(raised.value)
