"""The model file: as people save it, as they get it wrong, and there and back."""

import json
import os

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, RandomModel, brute_force, each_seed

import rangeroots as rr
from rangeroots.catalog.instances import like_example
from rangeroots.catalog.registry import definition_of
from rangeroots.formats import json_text
from rangeroots.formats.files import write_text
from rangeroots.languages.model_file.schema import model_schema
from rangeroots.languages.model_file.writer import write_model

SAMPLE = ROOT / "tests" / "samples" / "version-1.json"
CLEAN = """{"version": 1,
"variables": {"x": {"type": "int", "domain": "1..3", "size": 3}},
"constraints": [{"AllDifferent": ["x"]}]}"""
validator = jsonschema.Draft202012Validator(model_schema())


def loaded(tmp_path, content):
    path = tmp_path / "model.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return rr.load(path)


def test_the_sample_of_version_1_opens_whole():
    model = rr.load(SAMPLE)
    result = model.solve()
    assert (model.count(), result.objective, len(model.constraints)) == (48, -7, 7)
    assert model.constraints[0].label == "few colours"
    assert validator.is_valid(json.loads(SAMPLE.read_text()))


def test_the_sample_of_the_second_release_opens_whole():
    model = rr.load(SAMPLE.with_name("version-1-9ef37f1.json"))
    assert (model.count(), model.solve().objective, len(model.constraints)) == (17, (0, 1), 8)


def test_the_sample_of_the_third_release_opens_whole():
    """It has every form that Python's spellings gave which are now refused."""
    path = SAMPLE.with_name("version-1-629e0ea.json")
    model = rr.load(path)
    assert (model.count(), model.solve().objective) == (66, (4, 0))
    assert model.to_dict() == json.loads(path.read_text())


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace('"x"', '"早 班 (λ)"'),
        CLEAN.replace('"x"', '"caf\u00e9"', 1).replace('"x"', '"cafe\u0301"'),
        CLEAN.replace("AllDifferent", "all_different"),
        CLEAN.replace("AllDifferent", "ALLDIFFERENT"),
        CLEAN.replace("1..3", " 1 .. 3"),
        CLEAN.replace('"1..3"', "[3, 1.0, 2, 1]").replace('"size": 3', '"size": 3.0'),
        CLEAN.replace('"version": 1,', '"$schema": "model.schema.json",'),
        CLEAN.replace('["x"]', '[["x[0]", "x[ 1 ]", " x[2]"]]'),
    ],
)
def test_as_people_save_it(content, tmp_path):
    assert loaded(tmp_path, content).count() == 6


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "AllDifferent",
            "AllDiferent",
            r"constraints\[0\]: unknown constraint 'AllDiferent'; did you mean 'AllDifferent'",
        ),
        ('["x"]', '["X"]', r"constraints\[0\].AllDifferent\[0\]: unknown variable 'X'; did you mean 'x'"),
        ('["x"]', '[["x[3]"]]', r"AllDifferent\[0\]\[0\]: index 3 is out of range"),
        ('["x"]', '["x", 1]', r"constraints\[0\].AllDifferent: AllDifferent\(xs\) takes 1 argument, not 2"),
        ('["x"]', "[[1.5]]", r"constraints\[0\].AllDifferent: xs: expected an integer term, not 1.5"),
        ('["x"]', "[[1.00000000000000000001]]", "expected an integer term"),
        ('["x"]', "[[NaN]]", "not NaN"),
        ('["x"]', '["x"], "lable": "a"', "unknown key 'lable'; did you mean 'label'"),
        ('["x"]', '["x"], "base": 0', "takes no base"),
        ('["x"]', '["x"], "NotAllEqual": ["x"]', "stand in one object"),
        ('"size"', '"szie"', "variables.x: unknown key 'szie'; did you mean 'size'"),
        ('"size": 3', '"size": 3, "size": 4', "line 2, column .*'size' stands twice"),
        ('"size": 3', '"size": true', "variables.x: size: expected a number"),
        ('"constraints"', '"constraint"', "did you mean 'constraints'"),
        ('"1..3"', "[]", "variables.x: domain: it is empty"),
        ("1..3", "3..1", "is empty"),
        ('"int"', '"integer"', "unknown type"),
        ("]}]}", "]},]}", "line 3, column .*a comma before ]"),
        ('"version": 1', '"version": 2', "version 2.*upgrade"),
        ('"version": 1', '"minimize": 1, "maximize": 1', "not both"),
        ('{"AllDifferent": ["x"]}', '"x[0]"', r"constraints\[0\]: expected a constraint"),
        (
            '{"AllDifferent": ["x"]}',
            '{"not": {"and": [], "label": "a"}}',
            "only a whole constraint takes a label",
        ),
        ('{"AllDifferent": ["x"]}', '{"NClass": ["x", 1, {"1": 1, "01": 2}]}', "key 1 stands twice"),
        ('{"AllDifferent": ["x"]}', '{"==": [{"**": ["x[0]", "x[1]"]}, 1]}', "expected an integer constant"),
        (CLEAN, "", "nothing in it"),
        (CLEAN, "[]", "expected a model"),
    ],
)
def test_a_mistake_names_its_place_and_cause(old, new, message, tmp_path):
    with pytest.raises(rr.ModelError, match=rf"model\.json: .*{message}"):
        loaded(tmp_path, CLEAN.replace(old, new))


def test_text_that_is_not_unicode(tmp_path):
    with pytest.raises(rr.ModelError, match="line 2: not valid UTF-8"):
        loaded(tmp_path, CLEAN.replace('"x"', '"é"').encode("cp1252"))


@each_seed(20)
def test_saving_and_loading_preserves_a_model(seed, tmp_path):
    sample = RandomModel(seed, scale=[1, 10**5][seed % 2])
    model = sample.model
    model.add(sample.switch | rr.all_of(), label="a\n\x1b[31m\ud800 |)")
    model.maximize(sample.integer(2))
    model.save(tmp_path / "model.json")
    again = rr.load(tmp_path / "model.json")
    assert (again.to_dict(), brute_force(again)) == (model.to_dict(), brute_force(model))
    validator.validate(model.to_dict())


@pytest.mark.parametrize("name", rr.catalog.__all__)
def test_every_constraint_reads_back_and_fits_the_schema(name):
    document = write_model(like_example(definition_of(name)))
    assert rr.Model.from_dict(json.loads(json.dumps(document))).to_dict() == document
    validator.validate(document)
    document["constraints"][0][name].append(0)
    assert not validator.is_valid(document)


def test_shared_terms_are_saved_once(tmp_path):
    model = rr.Model()
    term = model.int_var("x", range(2))
    for _ in range(100):
        term = term + term
    model.add(term == 2**100)
    model.save(tmp_path / "model.json")
    assert rr.load(tmp_path / "model.json").solve()["x"] == 1


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_text(path, pieces())
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out"])


fuzz = settings(derandomize=True, max_examples=300, deadline=None, database=None)
words = st.sampled_from(
    [
        *(
            "x",
            "n",
            "s",
            "b",
            "x[0]",
            "x[0][1]",
            "1..3",
            "1",
            "<=",
            "==",
            "+",
            "*",
            "not",
            "and",
            "in",
            "card",
        ),
        *("roots", "range_of", "use", "set", "label", "base", "over", "type", "int", "size", "domain"),
        *("NValue", "GCC", "Balance", "Apply", "MultisetRange", "NClass"),
    ]
)
scalars = st.none() | st.booleans() | st.integers(-2, 4) | st.just(10**30) | st.floats() | words
anything = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2),
    max_leaves=8,
)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@fuzz
@given(st.integers(0, 10**6), anything)
def test_any_change_gives_a_model_or_a_clear_error(place, replacement):
    document = json.loads(SAMPLE.read_text())
    spots = list(places(document))
    container, key = spots[place % len(spots)]
    container[key] = replacement
    try:
        model = rr.Model.from_dict(document)
        status = model.solve().status
    except rr.ModelError:
        return
    assert rr.Model.from_dict(model.to_dict()).solve().status == status


@fuzz
@given(anything, st.integers(0, 60), st.text('[]{}",: \\1e-.', max_size=2))
def test_the_parser_for_deep_files_agrees_with_the_standard_one(value, place, noise):
    text = json.dumps(value)
    text = text[:place] + noise + text[place + len(noise) % 2 :]
    outcomes = []
    for parse in (json_text._decoder.decode, lambda text: json_text._SlowParser(text).parse()):
        try:
            outcomes.append(repr(parse(text)))
        except (ValueError, ArithmeticError):
            outcomes.append(None)
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(
    "part",
    [
        {"constraints": [{"<=": [{"+": ["x"] * 3000}, 1]}]},
        {"constraints": [{"AllDifferent": [["x"] * 3000]}]},
        {"terms": [["x", "x"], *([{"use": i}] * 2 for i in range(40))]},
    ],
)
def test_names_of_arrays_that_stand_for_millions_of_terms_are_refused(part):
    with pytest.raises(rr.TooLarge, match="expansion"):
        rr.Model.from_dict({"variables": {"x": {"type": "bool", "size": 1000}}} | part)


def test_a_saved_file_opens_however_often_it_names_an_array():
    rr.limits.expansion, model = 10, rr.Model()
    xs, i = model.int_vars("x", range(4), 4), model.int_var("i", range(4))
    model.add([rr.AllDifferent(xs), xs[i] == 0, rr.card(rr.roots(xs, {1})) == 1] * 5)
    assert rr.Model.from_dict(model.to_dict()).count() == 24
