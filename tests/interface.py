"""The public interface as data. `python tests/interface.py` prints it, for pinning a release."""

import argparse
import inspect
import json

import rangeroots as rr
from rangeroots.cli.main import _parser


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        ("" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}: ")
        + str(parameter.replace(annotation=parameter.empty))
        for place, parameter in enumerate(parameters)
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.POSITIONAL_ONLY)
    ]


def _members(owner):
    ours = [base for base in owner.__mro__ if base.__module__.startswith("rangeroots")]
    names = {name for base in ours for name in (*vars(base), *getattr(base, "__dataclass_fields__", ()))}
    return sorted(name for name in names if not name.startswith("_") or name in _OPERATORS)


_OPERATORS = [
    f"__{side}{name}__"
    for name in [
        "add",
        "sub",
        "mul",
        "floordiv",
        "mod",
        "neg",
        "and",
        "or",
        "xor",
        "invert",
        "eq",
        "ne",
        "le",
        "lt",
        "ge",
        "gt",
        "getitem",
        "bool",
    ]
    for side in ("", "r")
]
# The insides of an expression, which no page describes.
_INSIDES = (
    "op",
    "args",
    "can_be_undefined",
    "children",
    "depth",
    "lowered",
    "owner",
    "key",
    "optional_strengths",
)


def public_interface():
    """For each name its positional and keyword parameters, and for each command its arguments and flags."""
    found = {f"kinds.{name}": [] for name in rr.kinds.__all__}
    for name in rr.__all__:
        value = getattr(rr, name)
        is_made_by_users = not (
            inspect.isclass(value)
            and issubclass(value, rr.IntExpr | rr.SetExpr | rr.Cnf | rr.BitVectorFormula)
        )
        found[name] = _parameters(value) if is_made_by_users else []
        for member in _members(value) if inspect.isclass(value) else ():
            if member not in _INSIDES:
                found[f"{name}.{member}"] = (
                    [] if member in _OPERATORS else _parameters(getattr(value, member, None))
                )
    (commands,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        found[f"rangeroots {name}"] = [
            action.dest + "*" * (action.dest == "data")
            for action in command._actions
            if not action.option_strings
        ]
        found |= {f"rangeroots {name} {flag}": [] for flag in command._option_string_actions}
    return found


if __name__ == "__main__":
    rows = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(public_interface().items()))
    print("{\n" + ",\n".join(rows) + "\n}")
