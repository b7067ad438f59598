"""Circuits in files: ours, and d4's format."""

import json
import random
from collections import Counter
from hashlib import sha256
from pathlib import Path

import pytest
from support import RandomModel, brute_force, each_seed, frozen, needs_package
from thresholds import tuning

import rangeroots as rr
from rangeroots.counting import race, saving

SAMPLES = Path(__file__).parent.parent / "samples"


def reloaded(model, path, monkeypatch, **keywords):
    """A copy that has nothing but the file to go by."""
    model.save_circuit(path, **keywords)
    (copy := rr.Model.from_dict(model.to_dict())).load_circuit(path)
    monkeypatch.setattr(race.Race, "_give_a_turn", None)
    return copy


@each_seed(40)
def test_a_saved_circuit_answers_as_brute_force_does(seed, tmp_path, monkeypatch):
    model, project = RandomModel(seed).model, [None, ["x", "s", "b"]][seed % 2]
    if seed % 4 > 1:
        monkeypatch.delitem(race.COMPILERS, "diagram")
    monkeypatch.setattr(saving, "_EFFORT", 0)
    solutions = brute_force(model)
    rows = [
        dict(x) for x in {tuple((name, values[name]) for name in project or values) for values in solutions}
    ]
    copy = reloaded(model, tmp_path / "circuit", monkeypatch, project=project)
    assert copy.count(project) == len(rows)
    assert copy.marginals(project)["x"] == Counter(row["x"] for row in rows)
    assert {frozen(drawn.values) for drawn in copy.sample(5, project)} <= set(map(frozen, solutions))
    if "diagram" not in (tmp_path / "circuit").read_text():
        either = copy["b"] | (copy["x"] > 0)
        assert copy.count(project, assume=either) == sum(row["b"] or row["x"] > 0 for row in rows)
        assert copy.count(project, weights={"b": [2, 3]}) == sum(2 + row["b"] for row in rows)


def test_a_symmetric_diagram_is_saved_as_it_is(tmp_path, monkeypatch):
    model = rr.Model()
    grid = model.int_vars("x", range(5), (5, 5))
    model.add(map(rr.AllDifferent, [*grid, *grid.T]), model.bool_var("b") | model.bool_var("c"))
    monkeypatch.setattr(saving, "_EFFORT", 0)
    with monkeypatch.context() as patch:
        copy = reloaded(model, tmp_path / "circuit", patch)
        assert "exchanged" in (tmp_path / "circuit").read_text()
        assert (copy.count(), copy.count(assume=copy["b"])) == (3 * 161_280, 2 * 161_280)
        assert copy.marginals()["x"][3][1] == dict.fromkeys(range(5), 3 * 161_280 // 5)
        assert all(map(model.verify, (drawn.values for drawn in copy.sample(20))))
    assert copy.count(assume=copy["x[0]"] == list(range(5))) == 3 * 1344


def test_the_released_sample_opens(monkeypatch):
    model = rr.load(SAMPLES / "circuit-1-model.json")
    model.load_circuit(SAMPLES / "circuit-1.jsonl")
    monkeypatch.setattr(race.Race, "_give_a_turn", None)
    # Latin squares of order 5, tables of 0 and 1 with all margins 3, and the small part by hand.
    assert model.count() == 161_280 * 297_200 * 9
    assert model.count(assume={"shift": "off"}) == 161_280 * 297_200 * 4
    assert model.verify(model.sample()[0].values)


def test_a_file_that_does_not_fit_is_refused(tmp_path):
    model, path = rr.Model(), tmp_path / "circuit"
    model.add(model.bool_var("a") | model.bool_var("b"), label="one")
    model.save_circuit(path)
    header, body = (text := path.read_text()).splitlines()
    looped = '{"projected":[0,1],"nodes":[[[0]]]}'
    forged = json.dumps(json.loads(header) | {"sha256": sha256(looped.encode()).hexdigest()})
    cases = {
        text[:-9]: "damaged or cut short",
        f"{header}\n{body.replace('[1,1]', '[0,0]')}": "checksum",
        f"{forged}\n{looped}": "damaged",
        text.replace('"version": 1', '"version": 2'): "version 2",
        json.dumps(model.to_dict()): "no saved circuit",
    }
    for other, cause in cases.items():
        (tmp_path / "other").write_text(other)
        with pytest.raises(rr.ModelError, match=cause):
            model.load_circuit(tmp_path / "other")
    (tmp_path / "other").write_text(text, "utf-8-sig", newline="\r\n")
    model.add(model["a"], penalty=1)
    model.load_circuit(tmp_path / "other")
    model.add(~model["a"])
    assert model.count() == 1
    with pytest.raises(rr.ModelError, match="another model"):
        model.load_circuit(path)


def clauses(seed, size):
    draw, model = random.Random(seed), rr.Model()
    xs = model.bool_vars("x", size)
    for _ in range(draw.randint(0, 2 * size)):
        model.add(
            rr.any_of(
                x if draw.random() < 0.3 else ~x for x in draw.sample(xs, draw.choice([1, 2, 2, 2, 3, 3]))
            )
        )
    return model, xs


@needs_package("ddnnife")
@each_seed(30)
def test_ddnnife_counts_our_export_alike(seed, tmp_path):
    from ddnnife import Ddnnf

    model, xs = clauses(seed, 9)
    model.add(xs.sum() <= 9 - seed % 7)
    model.export(path := tmp_path / "model.nnf", "nnf")
    solutions, theirs = brute_force(model), Ddnnf.from_file(str(path), len(xs))
    assert theirs.rc() == len(solutions)
    if solutions:
        assert theirs.as_mut().count([2, -5]) == sum(row["x"][1] > row["x"][4] for row in solutions)


def test_nnf_takes_only_booleans(tmp_path):
    (model := rr.Model()).int_var("n", range(3))
    with pytest.raises(rr.ModelError, match="only Booleans"):
        model.export(tmp_path / "model.nnf", "nnf")


@each_seed(10)
def test_cliques_of_pairs_keep_the_count(seed):
    tuning.fewest_conditions, tuning.smallest_clique = 0, 3
    model, xs = clauses(seed, 10)
    model.add(~a | ~b for i, a in enumerate(xs[:5]) for b in xs[:i])
    assert model.count(method="circuit") == model.count(method="enumerate") == len(brute_force(model))
