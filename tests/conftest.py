from dataclasses import asdict

import pytest

import rangeroots as rr
from rangeroots.catalog import registry

pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True)
def untouched_globals(monkeypatch):
    """A test may define constraints and change limits."""
    monkeypatch.setattr(registry, "_definitions", dict(registry._definitions))
    for name, limit in asdict(rr.limits).items():
        monkeypatch.setattr(rr.limits, name, limit)
