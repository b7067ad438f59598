"""Solver processes beside forks, many models, and a parent that ends."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import ROOT, assert_ends, queens

import rangeroots as rr


def in_a_fork(function):
    fork = multiprocessing.get_context("fork")
    answers = fork.SimpleQueue()
    worker = fork.Process(target=lambda: answers.put(function()))
    worker.start()
    worker.join(60)
    worker.kill()
    return None if answers.empty() else answers.get()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("options", [{}, {"solver": "glucose42"}, {"backend": "z3"}], ids=str)
def test_a_solved_model_works_on_both_sides_of_a_fork(options):
    model = queens(4)
    stream = model.solutions(**options)
    first = next(stream)["q"]
    assert model.solve(**options)

    def ask():
        return model.solve(assume=model["q[0]"] == 2, **options)["q"], [result["q"] for result in stream]

    assert in_a_fork(ask) == ask() == ([2, 0, 3, 1], [first[::-1]])


def test_kept_models_and_iterators_hold_only_a_few_processes():
    models, before = [queens(4) for _ in range(7)], psutil.Process().num_fds()
    streams = [model.solutions(solver="minisat22") for model in models]
    assert all(model.solve(solver="minisat22") and next(s) for model, s in zip(models, streams, strict=True))
    assert len(psutil.Process().children()) <= 4
    # A thread closes the two pipes of an ended process, and may not have done so yet.
    assert psutil.Process().num_fds() <= before + 4 * 4 + 2
    assert models[0].solve(solver="minisat22", assume=models[0]["q[0]"] == 1)["q"] == [1, 3, 0, 2]
    assert len(list(streams[0])) == 1
    for stream in streams:
        stream.close()


def test_a_process_that_cannot_start_is_a_solver_error(monkeypatch):
    def refuse(*_, **__):
        raise OSError(24, "Too many open files")

    before = psutil.Process().num_fds()
    monkeypatch.setattr(subprocess, "Popen", refuse)
    with pytest.raises(rr.SolverError, match=r"could not be started.*Too many open files"):
        queens(4).solve(solver="glucose42")
    assert psutil.Process().num_fds() <= before


BUSY_PARENT = """
import os, signal, threading, time
from support import pigeons_in_pairs
signal.signal(signal.SIGIO, signal.SIG_IGN)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
model = pigeons_in_pairs(16)
model.solve(solver="glucose42", assume=model["x"] == 0)
if not (fork := os.fork()):
    time.sleep(100)
    os._exit(0)
print(fork, flush=True)
model.solve(solver="glucose42")
"""


def test_a_solver_ends_with_its_parent_where_sigio_is_ignored_and_a_fork_lives_on():
    command = [sys.executable, "-c", BUSY_PARENT]
    with subprocess.Popen(command, cwd=ROOT / "tests", stdout=subprocess.PIPE) as parent:
        fork = int(parent.stdout.readline())
        (solver,) = (child for child in psutil.Process(parent.pid).children() if child.pid != fork)
        while solver.cpu_times().user < 0.5:
            time.sleep(0.05)
        parent.kill()
    try:
        assert_ends(solver)
    finally:
        os.kill(fork, signal.SIGKILL)
