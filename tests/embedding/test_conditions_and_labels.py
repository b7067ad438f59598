"""`when=`, and telling which clauses came from which constraint."""

from itertools import product
from random import Random

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver
from support import each_seed

import rangeroots as rr

HOLDS = {"at_most": int.__le__, "at_least": int.__ge__, "exactly": int.__eq__}


@each_seed(30)
def test_bounds_on_one_sum_each_hold_just_when_their_literal_does(seed):
    random, options = Random(seed), [{}, {"strength": "domain"}, {"cardinality": "modulo"}][seed % 3]
    literals = (
        [random.choice([x, -x]) for x in random.choices(range(1, 6), k=5)]
        if seed % 4 == 0
        else [1, 2, 3, 4, 5]
    )
    weights = [random.randint(-2, 4) for _ in literals] if seed % 2 else None
    e = rr.Encoder(top_id=7, **options)
    calls = [(random.choice(list(HOLDS)), random.randint(-1, 6), when) for when in (6, -7, 6, -1)]
    calls.insert(random.randrange(5), ("at_most", 4, None))
    for name, k, when in calls:
        getattr(e, name)(literals, k, weights, when=when)
    with Solver(bootstrap_with=e.clauses) as solver:
        for true in product(*((v, -v) for v in range(1, 8))):
            total = sum(w for x, w in zip(literals, weights or [1] * 5, strict=True) if x in true)
            expected = all(HOLDS[name](total, k) for name, k, when in calls if when in (None, *true))
            assert solver.solve(true) == expected


@pytest.mark.parametrize("mistake", [{"when": 0}, {"when": True}, {"label": 3}])
def test_a_bad_keyword_writes_nothing(mistake):
    e = rr.Encoder(top_id=3)
    for call in (lambda: e.at_most([1, 2, 3], 1, **mistake), lambda: e.add(e.boolean(1), **mistake)):
        with pytest.raises(rr.ModelError, match=f"^{next(iter(mistake))}: "):
            call()
    assert e.clauses == []


def test_an_export_has_each_label_before_its_clauses(tmp_path):
    e = rr.Encoder(top_id=4)
    e.at_most([1, 2], 1, label="Früh")
    e.at_least([1, 2], 1)
    e.add(e.boolean(3), when=4, label="two\n-1 0")
    e.literal(e.boolean(1), label="p show 1 0")
    e.export(path := tmp_path / "a.cnf")
    lines = [
        sorted(line.split()) if line[0] not in "cp" else line for line in path.read_text("utf-8").splitlines()
    ]
    assert lines == [
        "p cnf 4 3",
        "c Früh",
        ["-1", "-2", "0"],
        "c",
        ["0", "1", "2"],
        r'c "two\n-1 0"',
        ["-4", "0", "3"],
        'c "p show 1 0"',
    ]
    assert rr.load(path).count() == 6


def test_an_encoder_with_a_sink_has_nothing_to_export(tmp_path):
    with pytest.raises(rr.ModelError, match="sink"):
        rr.Encoder(sink=CNF()).export(tmp_path / "a.cnf")


@pytest.fixture
def labelled():
    model = rr.Model()
    xs = model.int_vars("x", range(3), 3)
    model.add(rr.AllDifferent(xs), label="apart")
    model.add(xs[0] != 1)
    model.add(xs[1] < xs[2], label="3 in order")
    return model


def test_an_annotated_model_gives_each_constraint_its_clauses(labelled, tmp_path):
    labelled.export(path := tmp_path / "a.cnf", annotate=True)
    assert rr.load(path).count() == labelled.count() == 2
    text, counts = path.read_text(), []
    for comment in ("c apart\n", "c constraints[1]\n", 'c "3 in order"\n'):
        with Solver(bootstrap_with=CNF(from_string=text[: text.index(comment)]).clauses) as solver:
            counts.append(len(list(solver.enum_models())))
    assert counts == [27, 6, 4]


def test_the_command_line_annotates_and_decodes(labelled, cli, tmp_path):
    with Solver(bootstrap_with=CNF(from_string=cli("export", labelled, "--annotate").out).clauses) as solver:
        assert solver.solve([1])
        (answer := tmp_path / "out").write_text(
            f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n"
        )
    assert "[0, 1, 2]" in cli("decode", labelled, answer, "--annotate").out
    assert "only the format dimacs" in cli("export", labelled, "--annotate", "--format", "opb").err
