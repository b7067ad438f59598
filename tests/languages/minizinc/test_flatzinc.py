"""The FlatZinc reader, and the solver `fzn-rangeroots`."""

import random
import re
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import combinations

import pytest
from pysat.formula import IDPool
from support import each_seed, from_flatzinc

import rangeroots as rr
from rangeroots.cli import flatzinc

SAMPLE = """\
% A comment; with a semicolon.
predicate unused(array[int] of var int: x, var 1..3: y);
int: three = 0x3;
float: ratio = 1.5e0;
set of int: odd = {1, 3};
array [1..2] of int: ones = [1, -0o1];
var 1..4: a;
var 1..9: b :: whatever("a \\"string\\"; %", [1.0..2.0, nested(deep([a]))]);
var 1..3: alias :: output_var = b;
var bool: p :: output_var;
var set of 1..2: s :: output_var;
var int: sum :: var_is_introduced :: is_defined_var;
var 0..1: spare :: var_is_introduced;
array [1..4] of var int: grid :: output_array([0..1, 2..3]) = [a, b, 7, sum];
constraint int_lin_le(ones, [a, b], -1) :: domain;
constraint int_plus(a, grid[2], sum) :: defines_var(sum);
constraint set_in_reif(a, odd, p);
constraint set_card(s, a);
constraint int_le(b, three);
solve :: seq_search([int_search(grid, first_fail, indomain_max, complete)])
    :: restart_geometric(1.5, 10) satisfy;
"""


@pytest.fixture
def solver(capsys, tmp_path):
    def call(text, *flags):
        (tmp_path / "model.fzn").write_text(text)
        return flatzinc.main([*flags, str(tmp_path / "model.fzn")]), *capsys.readouterr()

    return call


def test_each_distinct_output_once(solver):
    status, printed, _ = solver(SAMPLE, "-a")
    *solutions, end = printed.split("----------\n")
    assert (status, end, len(solutions), len(set(solutions))) == (0, "==========\n", 5, 5)
    assert "alias = 3;\np = false;\ns = {1, 2};\ngrid = array2d(0..1, 2..3, [2, 3, 7, 5]);\n" in solutions


@pytest.mark.parametrize(
    ("flags", "count"), [([], 1), (["-n", "3"], 3), (["-a", "-n", "2", "-f", "-r", "7", "-p", "2"], 2)]
)
def test_a_search_that_is_cut_short_claims_nothing(solver, flags, count):
    printed = solver(SAMPLE, *flags)[1]
    assert printed.count("----------") == count
    assert printed.endswith("----------\n")


def test_optimising_and_statistics(solver):
    text = SAMPLE.replace("satisfy", "maximize sum")
    assert solver(text)[1].count("----------") == 1
    _, printed, log = solver(text, "-i", "-s", "-v")
    assert "7, 5]);\n----------\n==========\n%%%mzn-stat: " in printed
    assert "%%%mzn-stat: objective=5\n" in printed
    assert printed.endswith("%%%mzn-stat-end\n")
    assert "objective 5" in log


@pytest.mark.parametrize(
    "text",
    ["var 1..0: x;", "var 1..3: x = 4;", "var 1..3: x; var 5..6: y = x;", "constraint bool_eq(true, false);"],
)
def test_no_solution(solver, text):
    assert solver(text + "solve satisfy;")[:2] == (0, "=====UNSATISFIABLE=====\n")


def test_a_loaded_model_counts_the_modellers_variables_and_can_be_saved(tmp_path, cli):
    (tmp_path / "m.fzn").write_text(SAMPLE)
    model = rr.load(tmp_path / "m.fzn")
    assert model.count() == rr.Model.from_dict(model.to_dict()).count() == 5
    assert model.count(list(model.variables)) == 10
    assert cli("count", tmp_path / "m.fzn")[1] == "5\n"
    assert "spare" not in cli("solve", tmp_path / "m.fzn")[1]
    (tmp_path / "answer.json").write_text(cli("solve", tmp_path / "m.fzn", "--json")[1])
    assert cli("verify", tmp_path / "m.fzn", tmp_path / "answer.json")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("var 1..4: a", "var 0.0..1.0: a", "line 7: floats are not supported"),
        ("int_le(b, three)", "float_le(ratio, 2.0)", "line 19: floats are not supported"),
        ("int_le(b, three)", "int_le(b, ratio)", "line 19: int_le: expected an integer, not 1.5e0"),
        ("int_le(b, three)", "int_lee(b, 3)", "line 19: unknown predicate 'int_lee'; did you mean 'int_le'"),
        ("int_le(b, three)", "int_le(b)", "line 19: it takes 2 arguments, not 1"),
        ("int_le(b, three)", "int_le(\nb,\nfour)", "line 21: 'four' is not declared"),
        ("set_card(s, a)", "set_card(a, a)", "line 18: set_card: expected a set, not the int variable 'a'"),
        ("(ones, [a, b]", "(ones, [a]", "line 15: int_lin_le: it has 2 coefficients for 1 terms"),
        ("var bool: p", "var bool: a", "line 10: 'a' is declared twice"),
        ("set of 1..2: s", "set of int: s", "line 11: 's': a set variable needs a bounded domain"),
        ("7, sum]", "7]", "line 14: 'grid': expected a list of 4"),
        ("satisfy;", "satisfy", "line 20: this item does not end in ';'"),
        ("{1, 3}", "{1, 3", "line 5: expected '}'"),
        ("{1, 3}", '"1', "line 5: a quote that is never closed"),
        ("{1, 3}", "[" * 5000, "line 5: brackets are nested"),
    ],
)
def test_a_mistake_names_its_line(solver, old, new, message):
    status, printed, complaint = solver(SAMPLE.replace(old, new))
    assert (status, printed) == (2, "")
    assert message in complaint


@each_seed(10)
def test_mangled_text_is_read_or_refused_with_its_line(seed):
    draw, tokens = random.Random(seed), re.findall(r"\w+|\s+|.", SAMPLE)
    extras = [
        "[]",
        "{}",
        "1..0",
        "true",
        "-",
        "10" * 30,
        "int_div",
        "array_var_set_element",
        "_reif",
        "é",
        "\0",
    ]
    refused = 0
    for _ in range(150):
        mangled = list(tokens)
        for _ in range(draw.randint(1, 2)):
            place = draw.randrange(len(mangled))
            mangled[place : place + draw.choice([0, 1, 1, 1, 3])] = [draw.choice([*tokens, *extras * 9, ""])]
        try:
            model = from_flatzinc("".join(mangled))
        except rr.ModelError as error:
            assert re.match(r"line \d+: ", str(error)), "".join(mangled)
            refused += 1
        else:
            with suppress(rr.ModelWarning, rr.TooLarge):
                model.solve()
    assert 50 < refused < 150


@pytest.mark.parametrize(
    "step",
    ["int_plus(x{0}, 1, x{1})", "int_lin_eq([1, 1, -1], [x{0}, one, x{1}], 0)", "int_max(x{0}, one, x{1})"],
)
def test_a_chain_of_definitions_deeper_than_the_nesting_limit(step):
    rr.limits.nesting, length = 200, 1500
    lines = ["var 0..1: x0 :: output_var;", "var 1..1: one;"]
    lines += [f"var int: x{i} :: var_is_introduced;" for i in range(1, length + 1)]
    lines += [f"constraint {step.format(i - 1, i)} :: defines_var(x{i});" for i in range(length, 0, -1)]
    model = from_flatzinc("\n".join([*lines, f"solve maximize x{length};"]))
    assert len(model.variables) < length / 10
    assert model.solve().objective == (1 if "max" in step else length + 1)


def test_definitions_in_a_circle():
    model = from_flatzinc("""
        var -2..2: x; var -2..2: y; var -2..2: z;
        constraint int_abs(y, x) :: defines_var(x);
        constraint int_times(x, x, y) :: defines_var(y);
        constraint int_plus(z, y, z) :: defines_var(z);
        solve satisfy;""")
    assert model.count() == 5


UNBOUNDED = "var int: x :: output_var; var int: y :: output_var;"


@pytest.mark.parametrize(
    ("rest", "ending"),
    [
        (
            "constraint int_lt(x, y); constraint int_lin_eq([1, -10000000000], [x, y], 0); solve satisfy;",
            "----------",
        ),
        ("constraint int_times(x, x, y); constraint int_le(100000, x); solve satisfy;", "=====UNKNOWN====="),
        ("constraint int_eq(x, y); solve maximize x;", "----------"),
        ("constraint int_le(5, x); constraint int_lt(x, y); solve minimize y;", "=========="),
        ("constraint int_times(x, y, 7); constraint int_lt(7, x); solve satisfy;", "=====UNSATISFIABLE====="),
    ],
)
def test_no_claim_depends_on_the_bounds_given_to_an_unbounded_variable(solver, rest, ending):
    assert solver(UNBOUNDED + rest)[1].splitlines()[-1] == ending


def test_all_solutions_of_unbounded_variables_need_bounds_that_follow(solver):
    bounded = UNBOUNDED + "constraint int_abs(x, y); constraint int_le(y, 2); solve satisfy;"
    assert from_flatzinc(bounded).count() == 5
    assert solver(bounded, "-a")[1].endswith("==========\n")
    loose = UNBOUNDED + "constraint int_lin_eq([1, -1000000000], [x, y], 0); solve satisfy;"
    _, printed, complaint = solver(loose, "-a")
    assert printed.endswith("----------\n")
    assert "'x' is unbounded" in complaint
    saved = rr.Model.from_dict(from_flatzinc(loose).to_dict())
    for question in (saved.count, saved.propagate, lambda: list(saved.solutions())):
        with pytest.raises(rr.ModelError, match="is unbounded"):
            question()
    for export in (saved.encode, lambda: saved.encode("bv"), lambda: saved.to_clauses({}, IDPool())):
        with pytest.raises(rr.ModelError, match="is unbounded"):
            export()


def hard_to_prove():
    """As few holes as possible for 16 pigeons, which differ in pairs. The proof is out of reach."""
    lines = [f"var 1..20: x{i};" for i in range(16)] + ["var 1..20: top :: output_var;"]
    lines += [f"constraint int_ne(x{i}, x{j});" for i, j in combinations(range(16), 2)]
    return "\n".join([*lines, *(f"constraint int_le(x{i}, top);" for i in range(16)), "solve minimize top;"])


def test_the_time_limit_keeps_the_best_solution(solver):
    assert re.fullmatch(r"top = \d+;\n----------\n", solver(hard_to_prove(), "-t", "1500", "-b", "pysat")[1])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_solution(number, tmp_path):
    (tmp_path / "m.fzn").write_text(hard_to_prove())
    command = [sys.executable, "-m", "rangeroots.cli.flatzinc", "-v", "-t", "30000", tmp_path / "m.fzn"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "objective" in line)
        process.send_signal(number)
        assert re.fullmatch(r"top = \d+;\n----------\n", process.stdout.read())
        assert process.wait() == 0


def test_a_number_of_solutions_does_not_stop_an_optimisation(solver):
    text = """var 0..50: x :: output_var; var 0..50: y; constraint int_lin_le([3, 5], [x, y], 100);
        constraint int_ne(x, y); solve :: int_search([x], input_order, indomain_min, complete) maximize x;"""
    assert solver(text, "-n", "1")[1] == "x = 33;\n----------\n==========\n"
