"""Encoding against CPMpy, memory on large models, wide domains, and the time to import."""

import subprocess
import sys
from statistics import median
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.contenders import ours, peer
from benchmarks.measure import measure, print_header, print_row


def square(name: str, n: int) -> dict[str, Any]:
    """n variables over n values. The counts are variables too."""
    model = rr.Model()
    xs = model.int_vars("x", range(n), n)
    if name == "GCC":
        model.add(rr.GCC(xs, range(n), model.int_vars("c", range(n + 1), n)))
    elif name == "GCC, fixed counts":
        model.add(rr.GCC(xs, range(n), [value % 3 if value < n - n % 3 else 1 for value in range(n)]))
    else:
        model.add(
            rr.NValue(xs, model.int_var("n", range(n + 1))) if name == "NValue" else rr.AllDifferent(xs)
        )
    return model.to_dict()


def wide(name: str, top: int) -> rr.Model:
    model = rr.Model()
    xs, v = model.int_vars("x", range(top + 1), 50), model.int_var("v", range(top // 2, top + 1))
    makers = {
        "AllDifferent": lambda: rr.AllDifferent(xs),
        "NValue": lambda: rr.NValue(xs, 25),
        "Max": lambda: rr.Max(v, xs),
        "Element": lambda: rr.Element(model.int_var("i", range(1, 51)), xs, v),
        "sum": lambda: sum((i % 7 + 1) * x for i, x in enumerate(xs)) == 31 * v + 1,
    }
    model.add(makers[name]())
    return model


def solved(document: dict[str, Any], backend: str) -> dict[str, Any]:
    start = perf_counter()
    return {
        "answer": rr.Model.from_dict(document).solve(backend=backend).status,
        "seconds": perf_counter() - start,
    }


def import_seconds() -> float:
    script = "from time import perf_counter as now; start = now(); import rangeroots; print(now() - start)"
    return median(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(9))


def main() -> None:
    print_header(
        ["constraint", "100: s", "CPMpy: s", "ratio", "100: clauses", "CPMpy: clauses", "300: s", "300: MB"]
    )
    for name in ("AllDifferent", "NValue", "GCC", "GCC, fixed counts"):
        us, large = (measure(120, ours, square(name, n), "encode") for n in (100, 300))
        them = measure(120, peer, square(name, 100), "encode", "cpmpy-cadical")
        ratio = them["seconds"] / us["seconds"] if "seconds" in them else None
        print_row(
            [
                name,
                us["seconds"],
                them.get("seconds"),
                ratio,
                us["clauses"],
                them.get("clauses"),
                large.get("seconds"),
                large.get("megabytes"),
            ]
        )
    tops = (10**3, 10**6, 10**12)
    print_header(["50 variables", *(f"clauses to {top:.0e}" for top in tops), "PySAT: s", "Z3: s"])
    for name in ("AllDifferent", "NValue", "Max", "Element", "sum"):
        clauses = [len(wide(name, top).encode("bv").blasted.clauses) for top in tops]
        runs = [measure(20, solved, wide(name, 10**6).to_dict(), backend) for backend in ("pysat", "z3")]
        print_row([name, *clauses, *(run.get("seconds") for run in runs)])
    print(f"\nimport rangeroots: {import_seconds():.3f} s")


if __name__ == "__main__":
    main()
