"""Counting on real worker processes."""

import sys
import threading

import psutil
import pytest
from support import needs_package, queens
from thresholds import tuning

import rangeroots as rr
from rangeroots.backends.pool import Pool
from rangeroots.counting import methods


@pytest.fixture(autouse=True)
def straight_to_the_cluster(monkeypatch):
    monkeypatch.setattr(methods, "_SECONDS_BEFORE_A_CLUSTER", -1)
    tuning.widest_to_compile = 0


def test_killing_a_worker_loses_nothing_and_counts_nothing_twice(monkeypatch):
    replies, killed = Pool.replies, []

    def kill_one_after_the_first_result(pool):
        if (found := replies(pool)) and not killed:
            killed.append(psutil.Process().children()[0])
            killed[0].kill()
        return found

    monkeypatch.setattr(Pool, "replies", kill_one_after_the_first_result)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert queens(11).count(workers=2, method="enumerate") == 2680
    assert killed
    assert not psutil.Process().children()


def test_a_dask_cluster_counts_orbits(tmp_path):
    distributed = pytest.importorskip("distributed")
    model = rr.Model()
    grid = model.int_vars("x", range(4), (4, 4))
    model.add(rr.AllDifferent(line) for i in range(4) for line in (grid[i], grid[:, i]))
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, processes=False, local_directory=tmp_path, **options
    ) as running:
        assert model.count(scheduler=running.scheduler_address, seed=3) == 576


def test_an_address_that_is_none_is_bad_input():
    with pytest.raises(rr.ModelError, match="scheduler: cannot reach"):
        queens(4).count(scheduler="nonsense://127.0.0.1")


@needs_package("distributed")
def test_a_time_limit_covers_a_scheduler_that_falls_silent(monkeypatch):
    released = threading.Event()

    class Silent:
        def __init__(self, *_, **__):
            self.nthreads = self.submit = self.close = lambda *_, **__: released.wait()

    monkeypatch.setattr("distributed.Client", Silent)
    with pytest.raises(rr.TimeLimit):
        queens(14).count(scheduler="tcp://127.0.0.1:1", method="enumerate", time_limit=1)
    released.set()
