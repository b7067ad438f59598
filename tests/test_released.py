"""What was released stays: every name and flag, and every way to pass an argument."""

import json
from pathlib import Path

import pytest
from interface import public_interface

each_release = pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("samples").glob("interface-*.json")), ids=lambda path: path.stem
)


@each_release
def test_no_name_or_flag_is_gone(path):
    assert set(json.loads(path.read_text())) - set(public_interface()) == set()


@each_release
def test_every_parameter_keeps_its_name_place_and_default(path):
    current = public_interface()
    for name, released in json.loads(path.read_text()).items():
        # The one default that has changed on purpose, with an upgrade step in the changelog.
        if name == "check_propagator":
            released = [p.replace("level='sound'", "level='correct'") for p in released]
        # A parameter that had no default may gain one.
        now = [p.partition("=")[0] if p.partition("=")[0] in released else p for p in current[name]]
        assert [parameter for parameter in now if parameter in released] == released, name
        assert all("=" in new or "*" in new for new in set(now) - set(released)), name
