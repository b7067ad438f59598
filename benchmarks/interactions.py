"""How many planted faults the checker catches that need two constraints, or an objective.

Each fault is a model-written slip of a presolver or an optimiser. It rewrites the model, which our own solver
then solves. All of them leave a single constraint without an objective alone.
"""

import argparse
import json
from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import combinations, permutations
from time import perf_counter
from typing import Any

import rangeroots as rr

NAMES = ["AllDifferent", "AllEqual", "Among", "AtMost", "Element", "Increasing", "LexLess", "Max", "NValue"]
Document = dict[str, Any]
Fault = Callable[[Document], Any]
SATISFYING: list[Fault] = []
OPTIMISING: list[Fault] = []


def parts(item: Any) -> Iterator[Any]:
    yield item
    for part in item.values() if isinstance(item, dict) else item if isinstance(item, list) else ():
        yield from parts(part)


def names_in(model: Document, item: Any) -> set[str]:
    return {part for part in parts(item) if isinstance(part, str) and part in model["variables"]}


def pairs(model: Document, first: str = "", second: str = "") -> Iterator[tuple[Any, Any]]:
    """Ordered pairs of constraints with these names that share a variable."""
    for a, b in permutations(model["constraints"], 2):
        if all(not name or name in x for name, x in ((first, a), (second, b))):
            yield from [(a, b)] if names_in(model, a) & names_in(model, b) else ()


def drop(model: Document, constraint: Any) -> None:
    model["constraints"] = [x for x in model["constraints"] if x is not constraint]


def nested_in(constraint: Any) -> list[dict[str, Any]]:
    return [part for part in parts(list(constraint.values())) if isinstance(part, dict)]


def sense_of(model: Document) -> str:
    return "minimize" if "minimize" in model else "maximize"


def solved(model: Document) -> list[dict[str, Any]]:
    m = rr.Model.from_dict(model)
    if m.objective is None:
        return [result.values for result in m.solutions()]
    return [result.values] if (result := m.solve(backend="pysat")) else []


@SATISFYING.append
def takes_a_second_all_different_for_a_copy(model: Document) -> None:
    for a, b in combinations([x for x in model["constraints"] if "AllDifferent" in x], 2):
        if names_in(model, a) & names_in(model, b):
            drop(model, b)


@SATISFYING.append
def merges_all_differents_that_overlap(model: Document) -> None:
    for a, b in list(pairs(model, "AllDifferent", "AllDifferent"))[:1]:
        a["AllDifferent"][0] += [x for x in b["AllDifferent"][0] if x not in a["AllDifferent"][0]]


@SATISFYING.append
def caches_constraints_by_name_and_variables(model: Document) -> None:
    for a, b in combinations(model["constraints"], 2):
        if a.keys() == b.keys() and names_in(model, a) == names_in(model, b) != set():
            drop(model, b)


@SATISFYING.append
def drops_a_constraint_whose_variables_another_covers(model: Document) -> None:
    for a, b in list(pairs(model)):
        if len(names_in(model, b)) > 1 and names_in(model, b) < names_in(model, a):
            drop(model, b)


@SATISFYING.append
def makes_increasing_strict_beside_any_all_different(model: Document) -> None:
    for a, _ in list(pairs(model, "Increasing", "AllDifferent"))[:1]:
        a["StrictlyIncreasing"] = a.pop("Increasing")


@SATISFYING.append
def eliminates_equal_variables_without_their_domains(model: Document) -> None:
    for a, _ in list(pairs(model, "AllEqual"))[:1]:
        if len(equal := sorted(names_in(model, a))) > 1:
            model["variables"][equal[1]]["domain"] = model["variables"][equal[0]]["domain"]


@SATISFYING.append
def shares_subexpressions_by_operands_alone(model: Document) -> None:
    for a, b in list(pairs(model)):
        for x in nested_in(a):
            for y in nested_in(b):
                if x.keys() != y.keys() and names_in(model, x) == names_in(model, y) and y not in parts(x):
                    y.clear()
                    y.update(deepcopy(x))
                    return


@SATISFYING.append
def takes_a_shared_subexpression_for_positive(model: Document) -> None:
    for a, b in list(pairs(model)):
        model["constraints"] += [{">=": [x, 0]} for x in nested_in(a) if x in nested_in(b) and "set" not in x]


@SATISFYING.append
def forgets_the_holes_of_a_shared_variable(model: Document) -> None:
    for a, b in pairs(model):
        for name in names_in(model, a) & names_in(model, b):
            values = model["variables"][name]["domain"]
            values[:] = range(values[0], values[-1] + 1)


@SATISFYING.append
def counts_a_shared_index_from_zero(model: Document) -> None:
    for a, b in list(pairs(model, "Element")):
        if isinstance(index := a["Element"][0], str) and index in names_in(model, b):
            a["base"] = 0


@SATISFYING.append
def takes_a_maximum_for_a_bound_where_it_is_used_again(model: Document) -> None:
    for a, b in list(pairs(model, "Max")):
        if "Max" in a and isinstance(a["Max"][0], str) and a["Max"][0] in names_in(model, b):
            top, xs = a.pop("Max")
            a["and"] = [{"<=": [x, top]} for x in xs]


@SATISFYING.append
def reuses_the_counter_of_another_among(model: Document) -> None:
    for a, b in list(pairs(model, "Among", "Among"))[:1]:
        b["Among"][1] = a["Among"][1]


@SATISFYING.append
def loses_the_last_watcher_of_a_variable_in_three_constraints(model: Document) -> None:
    for three in combinations(model["constraints"], 3):
        if set.intersection(*(names_in(model, x) for x in three)):
            drop(model, three[2])


@SATISFYING.append
def breaks_a_symmetry_that_another_constraint_lacks(model: Document) -> None:
    for a, _ in list(pairs(model, "NValue"))[:1]:
        model["constraints"].append({"Increasing": [a["NValue"][0]]})


@SATISFYING.append
def solves_components_apart_that_meet_only_in_nested_terms(model: Document) -> None:
    for a, b in list(pairs(model)):
        if names_in(model, a) & names_in(model, b) <= names_in(model, nested_in(b)):
            return drop(model, b)
    return None


@SATISFYING.append
def tightens_a_count_by_one_beside_an_order(model: Document) -> None:
    for a, _ in list(pairs(model, "AtMost", "LexLess"))[:1]:
        a["AtMost"][2] = {"-": [a["AtMost"][2], 1]}


@OPTIMISING.append
def minimises_where_it_should_maximise_a_sum(model: Document) -> None:
    if isinstance(model.get("maximize"), dict) and "+" in model["maximize"]:
        model["minimize"] = model.pop("maximize")


@OPTIMISING.append
def stops_one_short_of_the_optimum(model: Document) -> None:
    if best := rr.Model.from_dict(model).solve(backend="pysat"):
        step = 1 if "minimize" in model else -1
        near = model | {
            "constraints": [*model["constraints"], {"==": [model[sense_of(model)], best.objective + step]}]
        }
        model.update(near if solved(near) else {})


@OPTIMISING.append
def takes_the_objective_for_positive(model: Document) -> None:
    if "minimize" in model:
        model["constraints"].append({">=": [model["minimize"], 0]})


@OPTIMISING.append
def leaves_out_the_last_of_three_costs(model: Document) -> None:
    if isinstance(costs := model[sense_of(model)], dict) and len(costs.get("+", ())) > 2:
        costs["+"].pop()


@OPTIMISING.append
def fixes_an_objective_variable_of_one_constraint_at_its_bound(model: Document) -> None:
    name = model[sense_of(model)]
    if isinstance(name, str) and sum(name in names_in(model, x) for x in model["constraints"]) == 1:
        values = model["variables"][name]["domain"]
        values[:] = values[:1] if "minimize" in model else values[-1:]


@OPTIMISING.append
def drops_the_absolute_value_in_an_objective(model: Document) -> None:
    for part in list(parts(model[sense_of(model)])):
        if isinstance(part, dict) and "abs" in part:
            part["+"] = [part.pop("abs"), 0]


@OPTIMISING.append
def drops_negative_factors_of_the_objective(model: Document) -> None:
    for part in list(parts(model[sense_of(model)])):
        if isinstance(part, dict) and isinstance(part.get("*", [None])[0], int):
            part["*"][0] = abs(part["*"][0])


@OPTIMISING.append
def ignores_constraints_that_the_objective_does_not_touch(model: Document) -> None:
    touched = names_in(model, model[sense_of(model)])
    if len(model["constraints"]) > 1:
        model["constraints"] = [x for x in model["constraints"] if names_in(model, x) & touched]


def with_fault(fault: Fault) -> Callable[[Document], list[dict[str, Any]]]:
    def solver(model: Document) -> list[dict[str, Any]]:
        fault(model := json.loads(json.dumps(model)))
        return solved(model)

    return solver


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    args, caught = parser.parse_args(), 0
    for fault in [*SATISFYING, *OPTIMISING]:
        start = perf_counter()
        report = rr.check_solver(
            NAMES, with_fault(fault), together=4, objective=fault in OPTIMISING, seed=args.seed
        )
        found = [x for x in report.counterexamples if x.kind != "crash"]
        size = min((len(x.model["constraints"]) for x in found), default=0)
        caught += 0 < size <= 3
        outcome = f"{found[0].kind}, {size} constraints" if found else "missed"
        print(f"{fault.__name__}: {outcome}, {perf_counter() - start:.1f} s", flush=True)
    print(f"caught and shrunk to at most three constraints: {caught} of {len(SATISFYING) + len(OPTIMISING)}")


if __name__ == "__main__":
    main()
