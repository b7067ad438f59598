"""Every built-in of FlatZinc against brute force: plain, defining its result, reified and half reified."""

import itertools
import operator
import random
from fractions import Fraction
from math import trunc

import pytest
from support import each_seed, from_flatzinc

from rangeroots.languages.minizinc import builtins
from rangeroots.languages.minizinc.predicate import Takes
from rangeroots.languages.minizinc.toolchain import LIBRARY


def quotient(a, b):
    return trunc(Fraction(a, b))


def power(x, y, z):
    return z == x**y if y >= 0 else x != 0 and z == quotient(1, x**-y)


def element(i, options, result):
    return 1 <= i <= len(options) and options[i - 1] == result


def linear(compare):
    return lambda factors, terms, c: compare(sum(map(operator.mul, factors, terms)), c)


def with_result(meaning, count):
    """A connective of `count` arguments, which may have its truth as one more."""
    return lambda *args: meaning(*args[:count]) == (args[count] if args[count:] else True)


MEANINGS = {
    "int_abs": lambda a, b: abs(a) == b,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: b != 0 and quotient(a, b) == c,
    "int_mod": lambda a, b, c: b != 0 and a - b * quotient(a, b) == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_pow": power,
    "int_pow_fixed": power,
    "array_int_maximum": lambda m, xs: m == max(xs, default=None),
    "array_int_minimum": lambda m, xs: m == min(xs, default=None),
    "bool2int": operator.eq,
    "bool_not": operator.ne,
    "bool_clause": lambda plain, negated: any(plain) or not all(negated),
    "bool_and": with_result(operator.and_, 2),
    "bool_or": with_result(operator.or_, 2),
    "bool_xor": with_result(operator.xor, 2),
    "array_bool_and": with_result(all, 1),
    "array_bool_or": with_result(any, 1),
    "array_bool_xor": with_result(lambda bs: sum(bs) % 2 == 1, 1),
    "set_in": lambda x, members: x in members,
    "set_subset": operator.le,
    "set_superset": operator.ge,
    "set_eq": operator.eq,
    "set_ne": operator.ne,
    "set_le": lambda x, y: sorted(x) <= sorted(y),
    "set_lt": lambda x, y: sorted(x) < sorted(y),
    "set_card": lambda members, n: len(members) == n,
    "set_union": lambda x, y, z: x | y == z,
    "set_intersect": lambda x, y, z: x & y == z,
    "set_diff": lambda x, y, z: x - y == z,
    "set_symdiff": lambda x, y, z: x ^ y == z,
}
for kind in ("int", "bool"):
    for name in ("eq", "ne", "le", "lt", "ge", "gt"):
        MEANINGS[f"{kind}_{name}"] = getattr(operator, name)
        MEANINGS[f"{kind}_lin_{name}"] = linear(getattr(operator, name))
for kind in ("int", "bool", "set"):
    for name in (
        f"array_{kind}_element",
        f"array_var_{kind}_element",
        f"array_var_{kind}_element_nonshifted",
    ):
        MEANINGS[name] = element


def test_every_predicate_is_tested_here_or_belongs_to_the_library():
    library = "".join(path.read_text() for path in LIBRARY.iterdir())
    assert [
        name for name in builtins.PREDICATES if name not in MEANINGS and f"predicate {name}(" not in library
    ] == []


def written(value):
    if isinstance(value, list | frozenset):
        return ("[{}]" if isinstance(value, list) else "{{{}}}").format(",".join(map(written, value)))
    return str(value).lower()


class Instance:
    """Random arguments. A variable is its name, and `options` has its values."""

    def __init__(self, seed):
        self.draw, self.options, self.declarations = random.Random(seed), {}, []
        self.length = self.draw.choice([0, 1, 2, 2, 2])

    def argument(self, takes):
        if isinstance(takes, list):
            return [self.argument(takes[0]) for _ in range(self.length)]
        values = self.draw.sample(range(-3, 5), 5 if takes is Takes.INT_TERM else 2)
        if takes is Takes.BOOL_TERM:
            declared, values = "bool", [False, True]
        elif takes is Takes.SET_TERM:
            members = self.draw.sample(range(3), 2)
            declared = f"set of {written(frozenset(members))}"
            values = [frozenset(chosen) for n in range(3) for chosen in itertools.combinations(members, n)]
        else:
            declared = written(frozenset(values))
        if takes is Takes.INT or self.draw.random() < 0.2:
            return self.draw.choice(values)
        name = f"v{len(self.options)}"
        self.options[name] = values
        self.declarations.append(f"var {declared}: {name};")
        return name


def filled(argument, values):
    if isinstance(argument, list):
        return [filled(member, values) for member in argument]
    return values[argument] if isinstance(argument, str) else argument


@pytest.mark.parametrize("name", MEANINGS)
def test_a_builtin(name):
    forms = {"": lambda holds: holds, "_reif": operator.eq, "_imp": operator.ge}
    for seed, (form, joins), predicate in itertools.product(
        range(5), forms.items(), builtins.PREDICATES[name].values()
    ):
        instance = Instance(f"{name} {form} {seed}")
        args = list(map(instance.argument, [*predicate.parameters, *[Takes.BOOL_TERM] * bool(form)]))
        names = list(instance.options)
        # Claiming to define a variable must change nothing, whether it is true or not.
        note = (
            f" :: defines_var({instance.draw.choice([names[0], names[-1], names[-1]])})"
            if names and seed
            else ""
        )
        text = "\n".join(
            [
                *instance.declarations,
                f"constraint {name}{form}({written(args)[1:-1]}){note};",
                "solve satisfy;",
            ]
        )
        expected = set()
        for chosen in itertools.product(*instance.options.values()):
            plain = filled(args, dict(zip(names, chosen, strict=True)))
            count = len(predicate.parameters)
            if joins(bool(MEANINGS[name](*plain[:count])), *plain[count:]):
                expected.add(chosen)
        found = [tuple(result[names]) for result in from_flatzinc(text).solutions()]
        assert (set(found), len(found)) == (expected, len(expected)), text


@each_seed(40)
def test_a_chain_of_definitions_with_partial_functions(seed):
    draw = random.Random(seed)
    names, calls = ["a", "b"], []
    for result in "cde":
        name = draw.choice(["int_div", "int_mod", "int_times", "int_max", "array_var_int_element"])
        second = draw.choices(names, k=2) if "element" in name else draw.choice(names)
        calls.append((name, [draw.choice(names), second, result]))
        names.append(result)
    lines = [f"var -1..2: {x}{' :: var_is_introduced' * (x > 'b')};" for x in names]
    lines += [f"constraint {name}({written(args)[1:-1]}) :: defines_var({args[-1]});" for name, args in calls]
    expected = {
        row[:2]
        for row in itertools.product(range(-1, 3), repeat=5)
        if all(MEANINGS[name](*filled(args, dict(zip(names, row, strict=True)))) for name, args in calls)
    }
    model = from_flatzinc("\n".join([*lines, "solve satisfy;"]))
    assert {tuple(result[["a", "b"]]) for result in model.solutions()} == expected, lines
