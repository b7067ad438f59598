"""`fzn-rangeroots`: a FlatZinc solver, with the standard flags and output."""

import argparse
import signal
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, NoReturn

from rangeroots.base import Block, Domain, Stop, TimeLimit, deadline_after, digits, located, until
from rangeroots.cli.common import Parser, Status, tell, time_left
from rangeroots.cli.endings import leave, status_of, warnings_as_messages
from rangeroots.formats.files import read_text, shown
from rangeroots.languages.minizinc.flat import Named
from rangeroots.languages.minizinc.parser import parse
from rangeroots.languages.minizinc.reader import translate
from rangeroots.model import Model
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Options
from rangeroots.solving.table import backend_names
from rangeroots.whole_model.unbounded import Unbounded

SOLUTION_END = "----------"
COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNKNOWN = "=====UNKNOWN====="

_STOPPING = (signal.SIGINT, signal.SIGTERM)


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{{{', '.join(map(digits, sorted(value)))}}}" if isinstance(value, frozenset) else digits(value)


def _indices(indices: Domain) -> str:
    return f"{indices.min}..{indices.max}" if indices else "1..0"


def solution_text(outputs: Sequence[Named], values: Mapping[str, Any]) -> str:
    lines = []
    for named in outputs:
        value = values[named.name.strip("'")]
        if named.index_sets is None:
            lines.append(f"{named.name} = {_value(value)};")
        else:
            members = ", ".join(map(_value, Block.of(value).items))
            index_sets = ", ".join(map(_indices, named.index_sets))
            lines.append(f"{named.name} = array{len(named.index_sets)}d({index_sets}, [{members}]);")
    return "\n".join([*lines, SOLUTION_END, ""])


def statistics_text(figures: Mapping[str, float]) -> str:
    return "".join(f"%%%mzn-stat: {name}={value}\n" for name, value in figures.items()) + "%%%mzn-stat-end\n"


def _natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, 0 or more, not {text!r}")
    return int(text)


def _parser() -> Parser:
    parser = Parser(prog="fzn-rangeroots", description="Solves a FlatZinc file.", allow_abbrev=False)
    parser.add_argument("file", metavar="FILE.fzn", help="or - for standard input")
    parser.add_argument("-a", "--all-solutions", action="store_true", help="all, or all improving ones")
    parser.add_argument("-n", "--num-solutions", type=_natural, metavar="N", help="stop after N; 0 is all")
    parser.add_argument("-i", "--intermediate", action="store_true", help="print each improving solution")
    parser.add_argument("-f", "--free-search", action="store_true", help="ignore the search annotations")
    parser.add_argument("-p", "--parallel", type=_natural, metavar="N", help="cores; by default up to 3")
    parser.add_argument("-r", "--random-seed", type=int, metavar="SEED", help="varies the search")
    parser.add_argument("-s", "--statistics", action="store_true", help="print statistics")
    parser.add_argument("-t", "--time-limit", type=_natural, metavar="MS", help="in milliseconds; 0 is none")
    parser.add_argument("-v", "--verbose", action="store_true", help="report progress on standard error")
    # MiniZinc knows this flag itself, and passes it on in the short form.
    parser.add_argument("-b", "--backend", default="auto", metavar="|".join(backend_names()))
    return parser


class _Run:
    """One run of the solver, which can be broken off at any point and still print its best solution."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args, self._start = args, monotonic()
        self._outputs: Sequence[Named] = ()
        self._unprinted: Result | None = None
        self._is_complete = False
        self._figures: dict[str, float] = {"nSolutions": 0}
        self._is_printing = self._must_stop = False

    def stop(self, *_: object) -> None:
        """The handler of SIGINT and SIGTERM. It waits for a solution that is half printed."""
        self._must_stop = True
        if not self._is_printing:
            self._is_printing = True
            raise KeyboardInterrupt

    def search(self) -> None:
        args = self._args
        with located(shown(args.file)):
            flat = parse(read_text(args.file))
            if args.free_search:
                flat.search = [found for found in flat.search if found.name.startswith("warm_start")]
            model = Model._of(translate(flat, outputs_only=True))
        self._outputs = [named for named in flat.named if named.is_output]
        self._figures["initTime"] = round(monotonic() - self._start, 3)
        self._report(f"read {model!r}")
        options: Options = {"seed": args.random_seed, "backend": args.backend}
        if model.objective is None and (args.all_solutions or args.num_solutions not in (None, 1)):
            self._enumerate(model.solutions(time_limit=time_left(), **options))
            return
        workers = None if args.parallel is None else max(1, args.parallel)
        result = model.solve(time_limit=time_left(), on_solution=self._found, workers=workers, **options)
        self._is_complete = result.status in ("optimal", "unsat")
        spent = result.stats
        self._figures |= {"boolVariables": spent.variables, "clauses": spent.clauses}
        self._figures["failures"] = spent.counters["conflicts"]
        if result.bound is not None:
            self._figures["objectiveBound"] = result.bound

    def _enumerate(self, solutions: Iterator[Result]) -> None:
        try:
            for result in solutions:
                self._found(result)
            self._is_complete = True
        except Stop:
            pass
        except Unbounded as error:
            tell(f"rangeroots: warning: {error}")

    def _found(self, result: Result) -> None:
        args = self._args
        self._is_printing, self._unprinted = True, result
        self._figures["nSolutions"] += 1
        if result.objective is not None:
            self._figures["objective"] = result.objective
            self._report(f"objective {result.objective}")
        if result.objective is None or args.all_solutions or args.intermediate:
            self._print_solution()
        self._is_printing = False
        # MiniZinc's handbook gives -n to satisfaction problems alone.
        has_enough = result.objective is None and self._figures["nSolutions"] == args.num_solutions
        if self._must_stop or has_enough:
            raise Stop

    def _print_solution(self) -> None:
        if self._unprinted is not None:
            print(solution_text(self._outputs, self._unprinted.values), end="", flush=True)
            self._unprinted = None

    def _report(self, message: str) -> None:
        if self._args.verbose:
            tell(f"% {monotonic() - self._start:.2f} s: {message}")

    def finish(self) -> None:
        self._is_printing = True
        self._print_solution()
        if not self._figures["nSolutions"]:
            print(UNSATISFIABLE if self._is_complete else UNKNOWN)
        elif self._is_complete:
            print(COMPLETE)
        if self._args.statistics:
            solving = monotonic() - self._start - self._figures.get("initTime", 0)
            self._figures["solveTime"] = round(solving, 3)
            print(statistics_text(self._figures), end="")


@contextmanager
def _stopping(run: _Run) -> Iterator[None]:
    earlier = [signal.signal(number, run.stop) for number in _STOPPING]
    try:
        yield
    finally:
        for number, handler in zip(_STOPPING, earlier, strict=True):
            signal.signal(number, handler)


def _solve(argv: Sequence[str] | None) -> Status:
    args = _parser().parse_args(argv)
    run = _Run(args)
    deadline = deadline_after(min(args.time_limit, 10**15) / 1000 if args.time_limit else None)
    with _stopping(run), warnings_as_messages():
        with suppress(TimeLimit, KeyboardInterrupt), until(deadline):
            run.search()
        run.finish()
    return Status.ANSWERED


def main(argv: Sequence[str] | None = None) -> int:
    return status_of(lambda: _solve(argv))


def entry() -> NoReturn:
    leave(main(), at_once=True)


if __name__ == "__main__":
    entry()
