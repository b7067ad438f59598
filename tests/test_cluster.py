"""Counting on real worker processes."""

import psutil
import pytest
from support import queens

import rangeroots as rr
from rangeroots.base.tuning import tuning
from rangeroots.counting import cluster, race


@pytest.fixture(autouse=True)
def straight_to_the_cluster(monkeypatch):
    monkeypatch.setattr(race, "_SECONDS_BEFORE_A_CLUSTER", -1)
    tuning.widest_in_a_diagram = 0


def listening_addresses():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return {c.laddr.ip for process in processes for c in process.net_connections() if c.status == "LISTEN"}


def test_killing_a_worker_loses_nothing_and_counts_nothing_twice(monkeypatch):
    result_of, killed, addresses = cluster._result, [], set()

    def kill_one_after_the_first_result(*arguments):
        if not killed:
            addresses.update(listening_addresses())
            killed.append(psutil.Process().children()[0])
            killed[0].kill()
        return result_of(*arguments)

    monkeypatch.setattr(cluster, "_result", kill_one_after_the_first_result)
    assert queens(12).count(workers=2, method="enumerate") == 14_200
    assert killed
    assert addresses == {"127.0.0.1"}
    assert not psutil.Process().children()


def test_an_existing_cluster_counts_orbits():
    model = rr.Model()
    grid = model.int_vars("x", range(5), (5, 5))
    model.add(rr.AllDifferent(line) for i in range(5) for line in (grid[i], grid[:, i]))
    with cluster.Cluster(1, None) as running:
        running.connect()
        assert model.count(scheduler=running._client.scheduler.address, seed=3) == 161_280


def test_an_address_that_is_none_is_bad_input():
    with pytest.raises(rr.ModelError, match="scheduler: cannot reach"):
        queens(4).count(scheduler="nonsense://127.0.0.1")
