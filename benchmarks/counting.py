"""Counting against CP-SAT's enumeration and CPMpy's, and on one and two workers."""

import argparse

import rangeroots as rr
from benchmarks.contenders import ours, peer
from benchmarks.generators import latin_square, queens
from benchmarks.measure import measure, print_header, print_row


def _on_one_list(constraint: str, n: int, values: int, *rest: object) -> rr.Model:
    model = rr.Model()
    model.add(getattr(rr, constraint)(model.int_vars("x", range(values), n), *rest))
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=120, help="seconds for one run")
    parser.add_argument("--queens", type=int, default=13, help="the size of the count that workers share")
    args = parser.parse_args()
    print_header(["model", "count", "auto", "enumerate", "CP-SAT", "CPMpy with CaDiCaL"])
    models = {"10 queens": queens(10), "Latin square of 5": latin_square(5)}
    for name, model in models.items():
        document = model.to_dict()
        runs = [
            measure(args.limit, ours, document, "count", method=method) for method in ("auto", "enumerate")
        ]
        runs += [measure(args.limit, peer, document, "count", tool) for tool in ("cp-sat", "cpmpy-cadical")]
        (answer,) = {run["answer"] for run in runs if "answer" in run}
        print_row([name, answer, *(run.get("seconds") for run in runs)])
    print_header(["model", "count", "auto"])
    beyond = {
        "NValue = 5, 10 variables over 11 values": _on_one_list("NValue", 10, 11, 5),
        "NotAllEqual, 40 variables over 7 values": _on_one_list("NotAllEqual", 40, 7),
        "Balance = 2, 20 variables over 6 values": _on_one_list("Balance", 20, 6, "==", 2),
    }
    for name, model in beyond.items():
        run = measure(args.limit, ours, model.to_dict(), "count")
        print_row([name, run.get("answer"), run.get("seconds")])
    print_header(["workers", f"count of {args.queens} queens", "seconds"])
    for workers in (1, 2):
        run = measure(
            10 * args.limit, ours, queens(args.queens).to_dict(), "count", method="enumerate", workers=workers
        )
        print_row([workers, run.get("answer", run.get("error")), run.get("seconds")])


if __name__ == "__main__":
    main()
