"""Arrays that are declared with labels, against pandas."""

import datetime
import json
import pickle
import random

import jsonschema
import numpy as np
import pandas as pd
import pytest
from support import each_seed

import rangeroots as rr
from rangeroots.languages.model_file.schema import model_schema

STAFF, DAYS = ["Ann", "Bo", "Cy"], pd.date_range("2027-01-30", periods=4)


def numbered():
    model = rr.Model()
    grid = model.int_vars("x", range(12), axes=[STAFF, DAYS])
    frame = pd.DataFrame(np.arange(12).reshape(3, 4), STAFF, list(DAYS))
    model.add(grid == frame.iloc[::-1, ::-1])
    return model, grid, frame


@each_seed(40)
def test_loc_selects_as_pandas_does(seed):
    draw, (model, grid, frame) = random.Random(seed), numbered()

    def part(labels):
        a, b = sorted(draw.sample(range(len(labels)), 2))
        mask = pd.Series([i in (a, b) for i in range(len(labels))], labels)[::-1]
        slices = [slice(labels[a], labels[b]), slice(labels[b], labels[a], -1), slice(None)]
        return draw.choice([labels[a], [labels[b], labels[a]], mask, *slices])

    index = part(STAFF), part(list(DAYS))
    expected, selected, result = frame.loc[index], grid.loc[index], model.solve()
    if np.ndim(expected):
        assert result.to_pandas(selected).equals(expected)
    else:
        assert result[selected] == expected


def test_labels_last_through_operations_and_files():
    model, grid, frame = numbered()
    document = json.loads(json.dumps(model.to_dict()))
    jsonschema.validate(document, model_schema())
    loaded = rr.Model.from_dict(document)
    assert pickle.loads(pickle.dumps(loaded.solve())).to_pandas("x").equals(frame)
    result = model.solve()
    assert result.to_pandas((grid > 4).sum(axis=1)).equals((frame > 4).sum(axis=1))
    assert result.to_pandas(grid.T[1:]).equals(frame.T[1:])
    assert repr(loaded["x"].loc["Bo", datetime.date(2027, 1, 31)]) == "x[Bo, 2027-01-31]"
    assert (
        grid.loc["Bo", "2027-01-31"] is grid[1, 1] is model["x[Bo, 2027-01-31]"] is model["x[1]"].loc[DAYS[1]]
    )


def test_values_in_a_frame_go_by_label():
    model, grid, frame = numbered()
    turned = frame.iloc[::-1, ::-1]
    assert model.verify({"x": turned})
    assert model.solve()[[(grid != turned).sum(), (turned == grid).sum()]] == [0, 12]
    assert (grid[0, 1] == 1).holds({"x": turned})
    assert model.count(assume={"x": turned.iloc[1:].where(turned > 2)}) == 1
    assert model.count(assume={"x": {"Cy": {"2027-01-30": 0}}}) == 0
    free = rr.Model()
    free.int_vars("x", range(12), axes=[STAFF, DAYS])
    assert free.solve(hint={"x": turned.where(turned > 2)}).values["x"][1:] == frame.to_numpy().tolist()[1:]


def test_brackets_go_by_position_also_among_integer_labels(cli, tmp_path):
    model = rr.Model()
    xs = model.int_vars("x", range(2), axes=[[1, 2]])
    model.add(xs.loc[1] < xs[1])
    model.save(path := tmp_path / "model.json")
    assert rr.load(path).solve()["x"] == [0, 1]
    assert cli("count", path, "--assume", "x[1]=0").out == "1\n"


def test_a_variable_selects_by_its_name():
    model = rr.Model()
    hours, who = model.int_vars("hours", range(2), axes=[STAFF]), model.enum_var("who", ["Cy", "Ann"])
    model.add(hours.loc[who] == 1, hours.sum() == 1)
    assert {(r["who"], *r["hours"]) for r in model.solutions()} == {("Cy", 0, 0, 1), ("Ann", 1, 0, 0)}


def test_three_axes_give_a_multi_index():
    model = rr.Model()
    cube = model.bool_vars("b", axes=[STAFF, 2, ["x", "y"]])
    model.add(cube.sum() == 1, cube.loc["Bo", :, "y"][1])
    frame = model.solve().to_pandas(cube)
    assert (frame.shape, frame.loc[("Bo", 1), "y"]) == ((6, 2), True)
    assert "Bo, 1   False True" in str(model.solve())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("grid.loc['Anne']", "unknown label 'Anne'; did you mean 'Ann'"),
        ("grid.loc[0]", "unknown label '0'"),
        ("grid.loc['Ann', DAYS[0], 1]", "fewer axes"),
        ("m.solve(hint={'x': frame.rename({'Ann': 'Anne'})})", "did you mean 'Ann'"),
        ("m.verify({'x': frame.iloc[1:]})", "only one operand"),
        ("m.int_vars('y', [0], 2).loc[0]", "no labels"),
        ("m.bool_vars('y', axes=STAFF)", "for each axis"),
        ("m.bool_vars('y', axes=[['a', 'a']])", "stands twice"),
        ("m.bool_vars('y', axes=[[1.5]])", "text, integers or dates"),
        ("m.bool_vars('y', axes=[{'a', 'b'}])", "has none"),
        ("m.bool_vars('y', 3, axes=[STAFF])", "only one"),
        ("m.bool_vars('y')", "needs a size"),
    ],
)
def test_a_slip_with_labels_is_refused(text, cause):
    m, grid, frame = numbered()
    with pytest.raises(rr.ModelError, match=cause):
        eval(text, globals() | {"m": m, "grid": grid, "frame": frame})


def test_a_month_of_shifts_fits_a_screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    model, days = rr.Model(), pd.date_range("2027-02-01", periods=28)
    shift = model.enum_vars(
        "shift", ["off", "early", "evening"], axes=[[f"nurse {i}" for i in range(30)], days]
    )
    model.add(shift[:, :2] == ["early", "evening"], shift[:, 2:] == "off")
    for i, own in enumerate(shift):
        model.add(own[0] == "off", penalty=1, label=f"wish {i}", group="wishes")
    lines = str(model.solve()).splitlines()
    assert len(lines) <= 50 and max(map(len, lines)) <= 130
    assert lines[1:3] == ["costs: wishes 30", "breaks: wish 0"]
    assert "22 more" in lines[10] and "ea: early" in lines[-1]
    assert all(f"{day:%Y-%m-%d}" in "".join(lines) for day in days)
