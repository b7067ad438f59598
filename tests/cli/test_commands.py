"""The commands, their exit statuses, and how they end."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from support import assert_ends, needs_package, pigeons_in_pairs, queens, run

import rangeroots as rr


def optimisation():
    model = rr.Model()
    members, x = model.set_var("s", range(1, 4)), model.int_var("x", range(9))
    model.add(rr.card(members) >= x, label="enough")
    model.maximize(x)
    return model


def test_solve(cli):
    code, output, errors = cli("solve", optimisation(), "--json")
    assert (code, json.loads(output)) == (
        0,
        {"status": "optimal", "values": {"s": [1, 2, 3], "x": 3}, "objective": 3, "bound": 3},
    )
    assert "objective 3" in errors
    assert cli("solve", optimisation())[1] == "optimal, objective 3\ns = {1, 2, 3}\nx = 3\n"
    assert cli("solve", queens(3), "--backend", "z3", "--encoding", "bv")[:2] == (0, "unsat\n")


def test_solve_all(cli):
    lines = cli("solve", queens(4), "--all", "--json")[1].splitlines()
    assert sorted(json.loads(line)["values"]["q"] for line in lines) == [[1, 3, 0, 2], [2, 0, 3, 1]]


def test_count(cli):
    assert cli("count", queens(6)) == (0, "4\n", "")
    assert cli("count", queens(3)) == (0, "0\n", "")
    assert json.loads(cli("count", queens(5), "--project", "q[0], q[1]", "--json")[1]) == {
        "count": 10,
        "exact": True,
        "method": "auto",
    }
    table = cli("count", optimisation(), "--by", "x")[1].splitlines()
    assert [row.split()[:2] for row in table] == [
        ["x", "count"],
        ["0", "8"],
        ["1", "7"],
        ["2", "4"],
        ["3", "1"],
    ]


@pytest.mark.parametrize("method", ["auto", pytest.param("approximate", marks=needs_package("pyapproxmc"))])
@pytest.mark.parametrize(("project", "total"), [("x", 3), ("x,n", 6)])
def test_the_total_beside_a_table_is_the_count(method, project, total, cli):
    model = rr.Model()
    model.add(model.int_var("x", "1..3") <= model.int_var("n", "1..3"))
    _, output, errors = cli("count", model, "--project", project, "--by", "n", "--method", method, "--json")
    printed = json.loads(output)
    assert (printed["count"], printed["distribution"]) == (total, {"1": 1, "2": 2, "3": 3})
    assert printed["exact"] == (method == "auto") == ("each estimate, taken by itself" not in errors)


def test_an_export_never_replaces_its_input(cli, tmp_path):
    path, link = tmp_path / "model.json", tmp_path / "link"
    queens(4).save(path)
    link.symlink_to(path)
    for output in (path, link):
        code, _, errors = cli("export", path, "-o", output)
        assert (code, "is also the input" in errors) == (2, True)
    with path.open() as source:
        assert run("export", "-", "-o", path, stdin=source).returncode == 2
    assert rr.load(path).count() == 2


def test_a_count_of_any_length():
    document = {"variables": {"x": {"type": "int", "domain": "0..9", "size": 5000}}}
    assert run("count", "-", input=json.dumps(document)).stdout == "1" + "0" * 5000 + "\n"


def test_out_of_time(cli):
    assert cli("solve", pigeons_in_pairs(16), "--time-limit", "0.1")[:2] == (3, "unknown\n")
    code, output, errors = cli("count", queens(16), "--time-limit", "0.3")
    assert (code, output, "only a lower bound" in errors) == (3, "", True)
    assert json.loads(cli("count", queens(16), "--time-limit", "0", "--json")[1])["count"] is None


def test_explain_and_verify(cli):
    model = optimisation()
    assert cli("verify", model, {"status": "optimal", "values": {"s": [1], "x": 1}, "objective": 1})[0] == 0
    assert cli("verify", model, {"values": {"s": [1], "x": 1}, "objective": 3})[:2] == (
        1,
        "the objective is 1, not 3\n",
    )
    assert cli("verify", model, {"s": [1], "x": 2})[:2] == (
        1,
        "breaks constraints[0]: enough: card(s) >= x\n",
    )
    assert cli("explain", model, "--json")[:2] == (0, '{"conflict": []}\n')
    model.add(model["x"] > 0, model["x"] > 3)
    assert cli("explain", model, "--json")[:2] == (0, '{"conflict": [0, 2]}\n')


def test_catalog(cli):
    assert (
        len(json.loads(cli("catalog", "--json")[1]))
        == len(cli("catalog")[1].splitlines())
        == len(rr.catalog.__all__)
    )
    page = cli("catalog", "n_value")[1]
    assert "RANGE([X1, X2, X3], {1..3}, T1)\n  ∧ |T1| = N" in page
    assert "clauses" in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["catalog", "NValu"], "did you mean 'NValue'"),
        (["solve", "missing.json"], "missing.json: cannot be read"),
        (
            ["solve", {"constraints": [{"NValue": [[], "\x1b[2J"]}]}],
            "constraints[0].NValue[1]: unknown variable '\\x1b[2J'",
        ),
        (["solve", {}, "--time-limit", "soon"], "--time-limit"),
        (["solve", {}, "--backend", "z4"], "unknown backend"),
        (["count", queens(4), "--limit", "variables=3"], "limit on variables"),
        (["export", {}, "-o", "no/such/folder"], "cannot be written"),
        (["solve", {}, "--define", "missing.py"], "missing.py"),
        (["check", "--adapter", "cpmpy", "--mode", "predicate"], "does not go with --adapter"),
        (["frobnicate"], "invalid choice"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message, cli):
    code, output, errors = cli(*arguments)
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_names_and_labels_stay_text(cli):
    model = rr.Model()
    x = model.int_var("a\n\x1b[2J\x9b", range(2))
    printed = [cli("solve", model), cli("solve", model, "--json"), cli("count", model, "--by", x.name)]
    model.add(x > 1, label="b\r\x1b]0;title\x07")
    printed += [cli("explain", model), cli("verify", model, {x.name: 5})]
    assert all(line.isprintable() for _, output, _ in printed for line in output.split("\n"))
    assert all("2J" in output for _, output, _ in printed)


@contextmanager
def started(tmp_path, model, command, *flags):
    model.save(tmp_path / "model.json")
    words = [sys.executable, "-m", "rangeroots", command, tmp_path / "model.json", *flags]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_closed_pipe_is_quiet(tmp_path):
    with started(tmp_path, queens(12), "solve", "--all") as process:
        assert process.stdout.readline() == "solution 1\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def busy_family(process):
    """The process and its children, once they are well past starting up."""
    parent = psutil.Process(process.pid)
    while sum(member.cpu_times().user for member in [parent, *parent.children()]) < 1.2:
        assert process.poll() is None
        time.sleep(0.05)
    return [parent, *parent.children()]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (pigeons_in_pairs(16), ["solve"]),
        (pigeons_in_pairs(16), ["solve", "--backend", "z3"]),
        (queens(16), ["count"]),
        pytest.param(queens(16), ["count", "--method", "exact"], marks=needs_package("pyganak")),
    ],
)
def test_ctrl_c_leaves_no_traceback_and_no_process(model, words, tmp_path):
    with started(tmp_path, model, *words) as process:
        family = busy_family(process)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=30)
    assert (process.returncode, output, errors.count("\n")) == (130, "", 1)
    assert not any(member.is_running() for member in family)


def test_ctrl_c_that_lands_in_a_destructor_is_not_lost(cli, tmp_path):
    (tmp_path / "unlucky.py").write_text(
        "class Unlucky:\n def __del__(self): raise KeyboardInterrupt\nUnlucky()"
    )
    assert cli("count", queens(16), "--time-limit", 20, "--define", tmp_path / "unlucky.py")[0] == 130


def test_a_solver_does_not_outlive_a_killed_parent(tmp_path):
    with started(tmp_path, pigeons_in_pairs(16), "solve", "--solver", "glucose42") as process:
        _, child = busy_family(process)
        process.kill()
    assert_ends(child)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.wcnf", b"h 1 2 0\n"),
        ("a.txt", b"p cnf 1 0"),
        ("a.json", b"<instance/>"),
        ("a.xlsx", b"PK\x03\x04\xff"),
    ],
)
def test_a_file_of_another_format_is_told_which_are_read(name, content, cli, tmp_path):
    (tmp_path / name).write_bytes(content)
    status, _, errors = cli("solve", tmp_path / name)
    assert (status, "DIMACS (.cnf" in errors, "not valid" in errors) == (2, True, False)


def test_a_time_limit_covers_input_that_never_ends():
    words = [sys.executable, "-m", "rangeroots", "count", "-", "--time-limit", "0.2"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.wait(60) == 3
