"""MiniZinc's global constraints, from the standard library on Gecode, or as a named solver has them."""

import json
import re
from typing import Any

from rangeroots.base.errors import ModelError, brief, printable
from rangeroots.base.processes import run
from rangeroots.checking.adapters.task import Task, constants, unless

VARIANTS = ("",)
EXAMPLES = 40

CONSTRAINTS = {
    "AllDifferent": "all_different({0})",
    "AllDifferentExcept0": "alldifferent_except_0({0})",
    "Among": "among({2}, {0}, {1:set})",
    "AmongSeq": "sliding_sum({0}, {1}, {2}, [bool2int(x in {4:set}) | x in {3}])",
    "AtLeast": "count({0}, {1}) >= {2}",
    "AtMost": "count({0}, {1}) <= {2}",
    "BinPacking": "bin_packing({1}, {0}, {2})",
    "Count": "count({0}, {1}) {2} {3}",
    "Element": "element({0}, {1}, {2})",
    "GCC": "global_cardinality({0}, {1}, {2})",
    "Max": "maximum({0}, {1})",
    "Min": "minimum({0}, {1})",
    "NotAllEqual": "not all_equal({0})",
    "NValue": "nvalue({1}, {0})",
    "Range": "range({0}, {1:set}, {2:set})",
    "Roots": "roots({0}, {1:set}, {2:set})",
    "SymmetricAllDifferent": "symmetric_all_different({0})",
    "AllEqual": "all_equal({0})",
    "BinPackingLoad": "bin_packing_load({1}, {0}, {2})",
    "Circuit": "circuit({0})",
    "Cumulative": "cumulative({0}, {1}, {2}, {3})",
    "GCCLowUp": "global_cardinality_low_up({0}, {1}, {2}, {3})",
    "Increasing": "increasing({0})",
    "Inverse": "inverse({0}, {1})",
    "LexLess": "lex_less({0}, {1})",
    "LexLessEq": "lex_lesseq({0}, {1})",
    "NoOverlap": "disjunctive({0}, {1})",
    "Regular": "regular([x - ({1}) | x in {0}], {2}, {3}, array2d(1..{2}, 1..{3}, {4}), 1, {5:set})",
    "StrictlyIncreasing": "strictly_increasing({0})",
    "Table": "table({0}, array2d(1..{1}, index_set({0}), {2}))",
    "ValuePrecede": "value_precede_chain({1}, {0})",
}
_CONSTANT_PLACES = {"Among": [1], "AmongSeq": [0, 1], "BinPacking": [1], "GCCLowUp": [2, 3]}
# Its documentation assumes that the terms at these places are never below 0.
_NATURAL_PLACES = {"BinPacking": [1], "BinPackingLoad": [2], "Cumulative": [1, 2, 3], "NoOverlap": [1]}
_LARGEST_ALPHABET = 100
_FORMS = {"plain": "{}", "negated": "not ({})", "reified": "b <-> ({})", "implied": "b -> ({})"}
_ALL_AS_JSON = ("--all-solutions", "--output-mode", "json", "--input-from-stdin")
_SEPARATOR = "----------"


class _Argument:
    """An argument that `str.format` writes in MiniZinc's syntax."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __format__(self, style: str) -> str:
        if not isinstance(self._value, list):
            return str(self._value)
        items = ", ".join(map(str, self._value))
        # An empty list needs a type.
        return f"{{{items}}}" if style == "set" else f"[{items}]" if items else "none"


def _solver_flags(using: str | None) -> list[str]:
    # By default the standard library, since Debian's Gecode overrides it with files for an older MiniZinc.
    return ["--solver", using] if using else ["--solver", "gecode", "-G", "std"]


def _run(using: str | None, *flags: str, model: str = "") -> tuple[int, str, str]:
    """The exit status, the output and the errors."""
    status, output, errors = run(["minizinc", *_solver_flags(using), *flags], given=model.encode())
    return status, output.decode(), errors


def _complaint(errors: str) -> str:
    lines = [line for line in errors.splitlines() if not line.startswith("Warning")]
    return printable(" ".join(" ".join(lines).split())[:160])


def version(using: str | None) -> str:
    """MiniZinc's version, after trying that the solver exists and can list solutions."""
    _, output, errors = _run(using, *_ALL_AS_JSON, model="var 1..2: x; solve satisfy;")
    if output.count(_SEPARATOR) != 2:
        complaint = _complaint(errors) or "it did not list both of two solutions"
        raise ModelError(f"MiniZinc cannot list solutions with {brief(using or 'gecode')}: {complaint}")
    number = "".join(re.findall(r"version ([0-9.]+)", _run(None, "--version")[1])[:1])
    return f"MiniZinc {number} with {printable(using or 'Gecode and the standard library')}"


def _check_preconditions(task: Task) -> None:
    arguments = task.arguments
    for place in _CONSTANT_PLACES.get(task.name, ()):
        constants(arguments[place])
    unless(task.has_no_negatives(*_NATURAL_PLACES.get(task.name, ())))
    if task.name in ("Range", "Roots"):
        unless(arguments[1] is not None and task.are_indices(arguments[1], arguments[0]))
    if task.name in ("Max", "Min", "Element"):
        unless(arguments[1])
    if task.name == "BinPacking":
        unless(arguments[0])
    # Its tour has no place that follows itself.
    if task.name == "Circuit":
        unless(len(arguments[0]) != 1)


def _arguments(task: Task) -> list[Any]:
    """The arguments that the template of the constraint takes."""
    xs, *others = task.arguments
    match task.name:
        case "ValuePrecede":
            return [xs, list(dict.fromkeys(others[0]))]
        case "Table":
            return [xs, len(others[0]), [value for row in others[0] for value in row]]
        case "Regular":
            transitions, accepting = task.automaton()
            following = {(state, value): target for state, value, target in transitions}
            values = task.values(xs) or [1]
            unless(max(values) - min(values) < _LARGEST_ALPHABET)
            alphabet = range(min(values), max(values) + 1)
            states = range(1, max(following.values(), default=1) + 1)
            table = [following.get((state, value), 0) for state in states for value in alphabet]
            return [xs, alphabet.start - 1, len(states), len(alphabet), table, accepting]
    return task.arguments


def solutions(task: Task, variant: str) -> list[dict[str, Any]]:
    _check_preconditions(task)
    template = CONSTRAINTS[task.name]
    # Not globals.mzn, which does not compile if a solver's library is out of date for any one constraint.
    lines = [f'include "{template.partition("(")[0].split()[-1]}.mzn";', "array[1..0] of int: none = [];"]
    for name, values in task.domains.items():
        domain = format(_Argument(values), "set")
        declared = {"int": domain, "set": f"set of {domain}", "bool": "bool"}[task.types[name]]
        lines.append(f"var {declared}: {name};")
    constraint = template.format(*map(_Argument, _arguments(task)))
    lines += [f"constraint {_FORMS[task.form].format(constraint)};", "solve satisfy;"]
    status, output, errors = _run(variant, *_ALL_AS_JSON, model="\n".join(lines))
    if status:
        # MiniZinc says so itself where a constraint has no reified version.
        unless(not re.search("[Rr]eified|non-positive context", errors))
        # What fails before any `fzn_` predicate is reached is not the named solver's doing.
        unless(not variant or "fzn_" in errors or "std/" not in errors)
        raise RuntimeError(_complaint(errors))
    output = "\n".join(line for line in output.splitlines() if not line.startswith("%"))
    printed = [json.loads(text) for text in output.split(_SEPARATOR)[:-1]]
    return [{name: _value(solution[name]) for name in task.domains} for solution in printed]


def _value(printed: Any) -> Any:
    if not isinstance(printed, dict):
        return printed
    spans = [span if isinstance(span, list) else [span, span] for span in printed["set"]]
    return [value for low, high in spans for value in range(low, high + 1)]
