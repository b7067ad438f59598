"""What unit propagation on our CNF achieves for each constraint, as the checker finds it.

It writes docs/strength.json, which the catalog page shows.
"""

import argparse
import json
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from typing import Any

import rangeroots as rr
from rangeroots.base.constants import as_domain
from rangeroots.catalog.instances import of_size
from rangeroots.catalog.registry import definition_of
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.languages.model_file.writer import write_model

FILE = Path(__file__).parent.parent / "docs" / "strength.json"
_SEEDS, _SIZE, _WIDEST_HULL, _DRAWS = 2, 5, 16, 25

Document = dict[str, Any]


def _hull(model: Document) -> range:
    values = [v for entry in model["variables"].values() if entry["type"] == "int" for v in entry["domain"]]
    return range(min(values, default=0) - 1, max(values, default=0) + 2)


def _with_over(model: Document) -> Document:
    """By default `over` follows from the domains, so widening them would change the meaning."""
    (constraint,) = model["constraints"]
    call = rr.Model.from_dict(model).constraints[0].constraint
    names = [parameter.name for parameter in call.operator.parameters]
    over = dict(zip(names, call.operator.with_over(call.args), strict=True)).get("over")
    return model if over is None else model | {"constraints": [constraint | {"over": list(over)}]}


def propagated(model: Document) -> Document | None:
    """As in a search: the formula is made for wider domains, and then told which values are gone."""
    hull, entries = _hull(model), model["variables"]
    wider = {name: x | {"domain": list(hull)} if x["type"] == "int" else x for name, x in entries.items()}
    cnf = rr.Model.from_dict(_with_over(model) | {"variables": wider}).encode("cnf")
    literals = {name: {v: cnf.literal(name, v) for v in x["domain"]} for name, x in wider.items()}
    gone = [
        -literal
        for name, own in literals.items()
        for v, literal in own.items()
        if v not in entries[name]["domain"]
    ]
    if (derived := UnitPropagation(cnf.clauses).derive(gone)) is None:
        return None
    left: Document = {}
    for name, own in literals.items():
        possible = [v for v, literal in own.items() if -literal not in derived]
        certain = [v for v, literal in own.items() if literal in derived]
        left[name] = (certain, possible) if entries[name]["type"] == "set" else possible
    return left


def is_plain(model: Document) -> bool:
    """With few values, and no variable twice, which weakens nearly every propagator."""
    uses = Counter(re.findall(r'"([xs]\d+)"', json.dumps(model["constraints"])))
    return _hull(model).stop - _hull(model).start <= _WIDEST_HULL and max(uses.values(), default=1) == 1


def _missed(found: rr.Counterexample) -> str:
    if found.expected is None:
        return "it does not fail"
    name = next(name for name, left in found.got.items() if _surplus(name, left, found.expected[name]))
    return _surplus(name, found.got[name], found.expected[name])


def _surplus(name: str, left: Any, expected: Any) -> str:
    if not isinstance(left, rr.SetBounds):
        return "".join([f"{name} keeps {value}" for value in sorted(left - expected)][:1])
    steps = [f"{name} may still hold {value}" for value in sorted(left.possible - expected.possible)]
    steps += [f"{name} may still lack {value}" for value in sorted(expected.certain - left.certain)]
    return "".join(steps[:1])


def _on_random_domains(name: str, with_constants: bool) -> Iterator[Document]:
    """Every term a variable over a few of its values, or `with_constants` only the members of lists."""
    draw = Random(name)
    for size in [3, 4, 5, 6] * _DRAWS:
        model = write_model(of_size(definition_of(name), size))
        text, members = json.dumps(model["constraints"]), {}
        for array, entry in model["variables"].items():
            values, names = (
                list(as_domain(entry["domain"])),
                [f"{array}{i}" for i in range(entry.get("size", 1))],
            )
            if with_constants and "size" not in entry:
                constant = (
                    draw.choice(values) if entry["type"] == "int" else draw.sample(values, len(values) // 2)
                )
                text = text.replace(f'"{array}"', json.dumps(constant))
                continue
            text = text.replace(f'"{array}"', json.dumps(names if "size" in entry else names[0]))
            for place, member in enumerate(names):
                text = text.replace(f'"{array}[{place}]"', json.dumps(member))
                kept = draw.sample(values, draw.choice([2, len(values), len(values)]))
                members[member] = {"type": entry["type"], "domain": sorted(kept)}
        yield {"variables": members, "constraints": json.loads(text)}


def _miss_of_domains(name: str, with_constants: bool = False) -> tuple[Document, str] | None:
    for model in _on_random_domains(name, with_constants):
        expected, got = rr.Model.from_dict(model).propagate(), propagated(model)
        if got is not None and expected is None:
            return model, "it does not fail"
        for variable, left in (got or {}).items():
            left = rr.SetBounds(*map(frozenset, left)) if isinstance(left, tuple) else frozenset(left)
            if surplus := _surplus(variable, left, expected[variable]):
                return model, surplus
    return None


def _weakness(name: str, level: str) -> rr.Counterexample | None:
    for seed in range(_SEEDS):
        report = rr.check_propagator(name, propagated, level=level, seed=seed, size=_SIZE, where=is_plain)
        if any(found.kind != "weak" for found in report.counterexamples) or not report.cases:
            raise SystemExit(str(report))
        if report.counterexample:
            return report.counterexample
    return None


def measured(name: str, known: Document | None) -> Document:
    """Only what the `known` entry lacks is measured."""
    entry = dict(known or _with_variables(name))
    if "with constants" not in entry:
        entry["with constants"] = "weaker" if _miss_of_domains(name, with_constants=True) else "domain"
    return entry


def _with_variables(name: str) -> Document:
    if not (beyond_bounds := _weakness(name, "domain")):
        miss = _miss_of_domains(name)
        return {"level": "weaker", "witness": miss[0], "missed": miss[1]} if miss else {"level": "domain"}
    found = _weakness(name, "bounds") or beyond_bounds
    level = "bounds" if found is beyond_bounds else "weaker"
    return {"level": level, "witness": found.model, "missed": _missed(found)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=rr.catalog.__all__)
    parser.add_argument("--keep", action="store_true", help="measure only what the file lacks")
    args = parser.parse_args()
    names = args.names
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    with ProcessPoolExecutor() as pool:
        for name, entry in zip(
            names,
            pool.map(measured, names, [known.get(name) if args.keep else None for name in names]),
            strict=True,
        ):
            known[name] = entry
            print(name, json.dumps(entry), flush=True)
            rows = [f" {json.dumps(name)}: {json.dumps(known[name])}" for name in sorted(known)]
            FILE.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    print(dict(Counter(entry["level"] for entry in known.values())))


if __name__ == "__main__":
    main()
