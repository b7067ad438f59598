"""Large and deep models, refusals, threads and leaks."""

import gc
import json
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import pytest
from support import each_pair, queens

import rangeroots as rr
from rangeroots.core.kernel import terms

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
        return len(terms._interned), len(gc.get_objects())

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
