"""The benchmarks still run, and their peers solve the same models as we do."""

import inspect
import sys
from importlib import import_module
from pkgutil import iter_modules

import pytest
from support import queens

import benchmarks
from benchmarks import weighted
from benchmarks.contenders import ours, peer
from benchmarks.optimising import by_cp_sat, by_us


@pytest.mark.parametrize("name", [module.name for module in iter_modules(benchmarks.__path__)])
def test_a_benchmark_takes_its_flags(name, monkeypatch, capsys):
    pytest.importorskip("cpmpy")
    if "ArgumentParser" not in inspect.getsource(module := import_module(f"benchmarks.{name}")):
        pytest.skip("it is no command")
    monkeypatch.setattr(sys, "argv", [name, "--help"])
    with pytest.raises(SystemExit):
        module.main()
    assert "usage:" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("family", "sizes"),
    [
        (weighted.warehouses, [3, 5]),
        (weighted.heaps, [6, 2]),
        (weighted.job_shop, [3, 3]),
        (weighted.tardiness, [4]),
    ],
)
def test_both_models_of_a_weighted_family_have_one_optimum(family, sizes):
    pytest.importorskip("ortools")
    runs = by_us(family, 1, sizes, 30, "pysat", 1), by_cp_sat(family, 1, sizes, 30, 1)
    assert all(run["proved"] for run in runs)
    assert runs[0]["curve"][-1][1] == runs[1]["curve"][-1][1]


def test_a_peer_finds_the_same_optimum():
    pytest.importorskip("cpmpy")
    model = queens(6)
    model.minimize(model["q"][0])
    assert ours(model.to_dict())["answer"] == peer(model.to_dict())["answer"]
