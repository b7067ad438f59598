"""A DIMACS program as the backend."""

import signal
import subprocess
import sys
import tempfile
import time

import psutil
import pytest
from support import (
    RandomModel,
    assert_same_solutions,
    best_score,
    each_seed,
    needs_program,
    queens,
    random_goals,
)

import rangeroots as rr

CADICAL = rr.program(["cadical", "-q"])


@needs_program("cadical")
@each_seed(4)
def test_solutions_and_optima_on_cadical(seed):
    options = {"backend": CADICAL, "encoding": ["cnf", "bv"][seed % 2]}
    assert_same_solutions(RandomModel(seed, 3).model, **options)
    model = random_goals(seed)
    assert model.solve(**options).objective == best_score(model)


@needs_program("cadical")
def test_every_other_question_on_cadical(cli, tmp_path):
    model = queens(6)
    assert model.count(method="enumerate", backend=CADICAL) == 4
    assert model.propagate(backend=CADICAL) == model.propagate()
    assert len(list(model.solutions(apart=6, backend=CADICAL))) == 4
    assert model.verify(model.sample(backend=CADICAL)[0])
    model.add(model["q"][0] == 0, label="corner")
    assert model.explain(keep=model.constraints[:3], backend=CADICAL)[0].label == "corner"
    assert len(model.repair(backend=CADICAL).broken) == 1
    model.save(path := tmp_path / "queens.json")
    assert cli("solve", path, "--solver-command", "cadical").out == "unsat\n"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, which must end up empty, with no process that names it."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert not list(folder.iterdir())
    assert not psutil.wait_procs(running_in(folder), 2)[1]


def running_in(folder):
    return [p for p in psutil.process_iter(["cmdline"]) if str(folder) in " ".join(p.info["cmdline"] or ())]


def script(text):
    return ["sh", "-c", text, "solver"]


HANGING = 'sh -c "sleep 60; :" "$1" & wait'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("echo out of luck >&2; exit 3", "ended with status 3. out of luck"),
        ("echo s UNSATISFIABLE; kill -SEGV $$", "ended with status -11"),
        ("printf 'hello \\033[2J'", r"hello \\x1b.*no status"),
        ("echo s SATISFIABLE; echo v 1 2", "cut short"),
        ("echo s SATISFIABLE; echo v 0", "break a clause"),
        ("echo s UNSATISFIABLE; exit 10", "said unsat, but ended with status 10"),
        ("echo s UNKNOWN", "gave up"),
        ("yes", "prints without end"),
        ("cat", "no status"),
    ],
)
def test_a_crash_or_garbage_is_a_clear_error(text, message, scratch):
    with pytest.raises(rr.SolverError, match=message):
        queens(6).solve(backend=rr.program(script(text)))


def test_a_hang_ends_at_the_time_limit(scratch):
    assert queens(6).solve(backend=rr.program(script(HANGING)), time_limit=0.3).status == "unknown"


def test_a_command_that_is_terminated_ends_its_program(scratch, tmp_path):
    queens(6).save(path := tmp_path / "queens.json")
    command = [sys.executable, "-m", "rangeroots", "solve", path, "--solver-command", f"sh -c '{HANGING}' x"]
    with subprocess.Popen(command) as process:
        while len(running_in(scratch)) < 2:
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)


@pytest.mark.parametrize("command", ["kissat -q", [], [3]])
def test_a_command_is_a_list_of_words(command):
    with pytest.raises(rr.ModelError, match="list of words"):
        rr.program(command)


def test_a_missing_program_is_named(scratch):
    with pytest.raises(rr.ModelError, match="cannot run 'no such solver'"):
        queens(6).solve(backend=rr.program(["no such solver"]))
