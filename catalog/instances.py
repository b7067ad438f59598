"""A constraint on variables, derived from its signature: like its example, or at any size."""

from typing import Any, assert_never

from rangeroots.base.domain import Domain
from rangeroots.expressions import RUN_LENGTHS, Definition, Kind, Member, ModelData, Structure


def _stated(data: ModelData, definition: Definition, args: list[Any]) -> ModelData:
    data.state([definition(*args)], None)
    return data


def like_example(definition: Definition) -> ModelData:
    """The example with a variable in place of each term, named as in the paper: X1, X2, N."""
    if definition.example is None:
        return of_size(definition, 3)
    data = ModelData()

    def variables(name: str, type_name: str, values: list[int], count: int) -> list[Any]:
        stem = name.upper().removesuffix("S").replace("_COUNT", "O").replace("COUNT", "O") or name
        domain = Domain.of(values) if len(set(values)) > 1 else Domain.of([*values, 1, 2])
        return [data.declare(f"{stem}{i + 1}", type_name, domain, None) for i in range(count)]

    def argument(name: str, kind: Kind, given: Any) -> Any:
        if not kind.holds_terms or given is None:
            return given
        is_set = kind.member is Member.SET
        if kind.structure is Structure.ONE:
            values = [*given, 1, 2] if is_set else range(given - 1, given + 2)
            return data.declare(name.upper(), "set" if is_set else "int", values, None)
        if kind.structure is Structure.TABLE:
            return dict(zip(given, variables("counts", "int", list(given.values()), len(given)), strict=True))
        if is_set:
            return variables(name, "set", [value for members in given for value in members], len(given))
        return variables(name, "int", list(given), len(given))

    pairs = zip(definition.positional, definition.example, strict=True)
    return _stated(data, definition, [argument(*parameter, given) for parameter, given in pairs])


def of_size(definition: Definition, n: int) -> ModelData:
    """Lists of `n` variables over `n` values, with every other term a variable too."""
    data, values = ModelData(), range(1, n + 1)
    bounds = iter(range(n // 3, n * n, max(1, n // 3)))

    def argument(name: str, kind: Kind) -> Any:
        is_single = kind.structure is Structure.ONE
        match kind.member:
            case _ if kind is RUN_LENGTHS:
                return {tuple(values[::2]): (2, 5)}
            case Member.INTEGER | Member.CONDITION:
                are_counts = kind.structure is not Structure.LIST or "count" in name
                own_values = range(n + 1) if are_counts else values
                members = data.declare(name, "int", own_values, None if is_single else n)
            case Member.SET:
                members = data.declare(name, "set", values, None if is_single else n)
            case Member.CONSTANT if kind.structure is Structure.ROWS:
                columns = range(kind.width or n)
                members = [[(a + j * b) % n + 1 for j in columns] for a in values for b in values]
            case Member.CONSTANT if is_single:
                members = next(bounds) if kind.least is None else 1 + 2 * kind.least
            case Member.CONSTANT if kind.structure is Structure.TABLE:
                members = [(value + 1) // 2 for value in values]
            case Member.CONSTANT if kind.least is None:
                members = values[: n // 2] if name == "colours" else values
            case Member.CONSTANT:
                members = [1 + i % 5 for i in values]
            case Member.VALUES:
                members = values[::2] if is_single else [values[i : i + 3] for i in range(0, n, 3)]
            case Member.COMPARISON:
                members = "<="
            case _:
                assert_never(kind.member)
        return dict(zip(values, members, strict=True)) if kind.structure is Structure.TABLE else members

    return _stated(data, definition, [argument(*parameter) for parameter in definition.positional])
