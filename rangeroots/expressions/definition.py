"""A named constraint: its parameters, its meaning and its decomposition."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, combinations
from typing import Any

from rangeroots.base import Axis, Block, Domain, Names, Origin, check_time, is_name, row_labels, unboxed
from rangeroots.base.constants import refuse_unordered
from rangeroots.base.errors import ModelError, TooLarge, located, unknown
from rangeroots.expressions import named_constants
from rangeroots.expressions.arguments import coerced
from rangeroots.expressions.arrays import Array, arranged
from rangeroots.expressions.exact_values import exact_values
from rangeroots.expressions.expr import BoolExpr, ListExpr, SetExpr, as_bool, as_int
from rangeroots.expressions.lower import possible_values
from rangeroots.expressions.named_constants import Columns, holds_values, mentions_names, names_in
from rangeroots.expressions.naming import adopted, as_codes, common_names, refuse_names
from rangeroots.expressions.operators import LIST
from rangeroots.expressions.parameters import BASE, OVER, Parameter, Structure
from rangeroots.expressions.patterns import listed_values
from rangeroots.expressions.tree import Bag, Expr, Operator

# A larger set reaches a definition as a Domain, which also has `in`, `len` and iteration.
_LARGEST_FROZENSET = 100_000


class NoDecomposition(ModelError):
    """A constraint that has only its definition was asked to be encoded."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition(Operator):
    """A constraint: an operator whose meaning takes plain Python values, and that has a decomposition."""

    summary: str
    family: str
    """The file of the catalog that the constraint stands in. Empty for a user's own."""
    decomposition: Callable[..., object]
    example: tuple[Any, ...] | None
    parallel: tuple[tuple[str, str], ...]
    """Pairs of lists that must be equally long."""
    ordered: tuple[str, ...]
    """The lists whose order matters."""
    subjects: tuple[str, ...]
    """The arguments whose domains a callable table is tabulated on, and `over` defaults to."""
    numeric: frozenset[str]
    """The parameters that take no named values."""
    apart: frozenset[str]
    """The parameters whose named values may be of another enum than those of the rest."""
    default_over: Callable[..., object] | None
    validate: Callable[..., object] | None

    @cached_property
    def parallel_groups(self) -> list[list[int]]:
        """The places of the positional lists that must all be equally long."""
        names = [p.name for p in self.positional]
        groups: list[set[int]] = []
        for pair in self.parallel:
            joined = set(map(names.index, pair))
            joined = joined.union(*(group for group in groups if group & joined))
            groups = [*(group for group in groups if not group & joined), joined]
        return list(map(sorted, groups))

    @cached_property
    def _terms_and_constants(self) -> tuple[list[Parameter], list[Parameter]]:
        """The parameters that are terms, and the others. Terms come first: they give names a meaning."""
        terms = [p for p in self.parameters if p.kind.holds_terms and p.kind.structure is not Structure.TABLE]
        return terms, [p for p in self.parameters if p not in terms]

    @cached_property
    def _value_groups(self) -> list[list[str]]:
        """The parameters whose named values must be of one enum."""
        names = [name for name, kind in self.parameters if holds_values(kind) and name not in self.numeric]
        return [[name for name in names if (name in self.apart) == side] for side in (False, True)]

    @cached_property
    def _ordered_lists(self) -> list[str]:
        return [name for name in self.ordered if dict(self.parameters)[name].structure is Structure.LIST]

    @property
    def decomposes(self) -> bool:
        return True

    @cached_property
    def _takes_over(self) -> bool:
        return any(p.kind is OVER for p in self.parameters)

    @property
    def signature(self) -> str:
        keywords = [f"{p.name}={p.kind.default}" for p in self.keywords]
        return f"{self.name}({', '.join([p.name for p in self.positional] + keywords)})"

    def __call__(self, *args: Any, **keywords: Any) -> BoolExpr:
        """The constraint on these arguments, checked."""
        with located(self.name):
            given = self._bound(args, keywords)
            given |= self._matched_by_label(given) if self.ordered else {}
            checked, names = self._checked_terms(given)
            written = {}
            for name, kind in self._terms_and_constants[1]:
                value, own = given[name], names.get(name)
                with located(name):
                    if callable(value) and kind.structure is Structure.TABLE and not kind.holds_terms:
                        keys = Domain.union(map(_table_keys, self._subject_terms(checked))).listed()
                        written_keys = [own.values[k] for k in keys] if isinstance(own, Names) else keys
                        value = _tabulated(value, written_keys)
                    if own and (self.family or mentions_names(value)):
                        checked[name] = coerced(kind, named_constants.coded(kind, value, own))
                        written[name] = partial(named_constants.spelled, kind, checked[name], own)
                    else:
                        checked[name] = coerced(kind, value)
                    if kind.holds_terms:
                        refuse_names(checked[name].values())
            for name in self._ordered_lists:
                refuse_unordered(given[name], name)
            self._check_lengths(checked)
            ordered = [checked[p.name] for p in self.parameters]
            if self.validate:
                self.validate(*as_codes(ordered))
            constraint = BoolExpr(self, *ordered)
            if written:
                constraint.as_given = tuple([written.get(p) or checked[p] for p, _ in self.parameters])
            return constraint

    def _checked_terms(self, given: Mapping[str, Any]) -> tuple[dict[str, Any], Mapping[str, Columns]]:
        """The arguments that are terms, and the names of each argument that holds named values."""
        terms, names, values = {}, None, self._value_groups[0]
        for name, kind in self._terms_and_constants[0]:
            with located(name):
                terms[name] = term = coerced(kind, given[name], names if name in values else None)
            if not names and name in values and term.names and term.names.origin is Origin.DECLARATION:
                names = term.names
        # Mostly all values have the names of the first variable already, or nothing has any.
        for name, term in terms.items():
            expected = names if name in values else None
            if term is not None and (term.names is not expected or (term.operator is LIST and not term)):
                return terms, self._agreed_names(terms, given)
        return terms, dict.fromkeys(values, names) if names else {}

    def _agreed_names(self, terms: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Columns]:
        """Has the `terms` adopt one another's names, and gives those of each argument that holds values.

        The catalog marks its numbers, so any other number beside names is a slip. In a user's own
        constraint it may be a count.
        """
        found, kinds = dict[str, Columns](), dict(self.parameters)
        for name in self.numeric & terms.keys():
            with located(name):
                refuse_names([] if terms[name] is None else [terms[name]])
        for group in self._value_groups:
            own = [name for name in group if terms.get(name) is not None]
            rows = [(a, b) for a, b in self.parallel if a in own and kinds[b].structure is Structure.ROWS]
            if rows:
                found |= {b: [common_names([x]) for x in terms[a]] for a, b in rows if terms[a].names}
                continue
            meeting = [terms[name] for name in own]
            if is_empty := any(x.operator is LIST and not x for x in meeting):
                # An empty list does not say which names it would have, so any will do.
                constants = (names_in(kinds[name], given[name]) for name in group if name not in terms)
                meeting += map(as_int, chain.from_iterable(constants))
            if names := common_names(meeting, may_add=is_empty):
                found |= dict.fromkeys(group, names)
                for name in own:
                    with located(name):
                        terms[name] = adopted(terms[name], names, takes_numbers=not self.family)
        return found

    def value(self, args: Sequence[Any], value_of: Callable[[Expr], Any]) -> bool:
        check_time()
        return bool(self._apply(self.meaning, [plain_value(value_of, arg) for arg in self.with_over(args)]))

    def judge(self, args: Sequence[Any]) -> Callable[..., bool]:
        """The meaning as a function of plain positional arguments, with the keywords that `args` imply."""
        implied = self.with_over(args)[len(self.positional) :]
        keywords = {p.name: _plain(arg) for p, arg in zip(self.keywords, implied, strict=True)}
        return lambda *values: bool(self.meaning(*values, **keywords))

    def decompose(self, args: Sequence[Any]) -> BoolExpr:
        with located(f"the decomposition of {self.name}"):
            try:
                body = self._apply(self.decomposition, as_codes(self.with_over(args)))
            except NotImplementedError:
                body = None
            if body is not None and body is not ... and body is not NotImplemented:
                return body.all() if isinstance(body, Array) else as_bool(body)
        raise NoDecomposition(
            f"{self.name} has a definition but no decomposition, so it can be checked against but not "
            "solved: have its function return a constraint"
        )

    def _matched_by_label(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Labelled lists that run side by side, each in the order of the first."""
        kinds = dict(self.parameters)
        blocks = {p: Block.of(given[p]) for p in kinds if p in self.ordered and row_labels(given[p])}
        for a, b in self.parallel if blocks else ():
            # A list of names labels the list beside it, as the values of a GCC do its counts.
            if b in blocks and isinstance(given[a], list | tuple) and all(map(is_name, given[a])):
                labels = Axis(given[a])
                if labels.places.keys() == Axis(blocks[b].labels[0] or ()).places.keys():
                    blocks[b] = blocks[b].matched([labels])
        for (a, first), (b, second) in combinations(list(blocks.items()), 2):
            # Lists that need not be equally long, as in a lexicographic order, pair up if their labels do.
            are_alike = kinds[a] is kinds[b] and set(first.labels[0] or ()) == set(second.labels[0] or ())
            # Two lists that index each other, as those of Inverse do, run along different axes.
            are_crossed = kinds[a] is kinds[b] and BASE in kinds.values()
            if are_alike or (not are_crossed and {(a, b), (b, a)} & set(self.parallel)):
                has_rows = kinds[a].structure is Structure.ROWS
                wanted = list(blocks[a].labels[-1:] if has_rows else blocks[a].labels)
                if kinds[b].structure is not Structure.ROWS:
                    wanted = [*wanted, *[None] * len(second.shape)][: len(second.shape)]
                with located(f"{a} and {b}"):
                    blocks[b] = blocks[b].matched(wanted)
        return {name: arranged(block) for name, block in blocks.items()}

    def _check_lengths(self, checked: Mapping[str, Any]) -> None:
        for a, b in self.parallel:
            kinds = dict(self.parameters)
            lengths = [kinds[name].length_of(checked[name]) for name in (a, b)]
            if None not in lengths and lengths[0] != lengths[1]:
                rows = "the rows of " * (kinds[b].structure is Structure.ROWS)
                raise ModelError(f"{a} and {rows}{b} differ in length: {lengths[0]} and {lengths[1]}")

    def _apply(self, function: Callable[..., object], args: Sequence[Any]) -> object:
        count = len(self.positional)
        keywords = {p.name: arg for p, arg in zip(self.keywords, args[count:], strict=True)}
        return function(*args[:count], **keywords)

    def _bound(self, args: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
        names = [p.name for p in self.positional]
        if len(args) == len(self.parameters) == len(names) and not keywords:
            return dict(zip(names, args, strict=True))
        given = {p.name: p.kind.default for p in self.keywords} | dict(zip(names, args, strict=False))
        for name in keywords:
            if name in names[: len(args)]:
                raise ModelError(f"{name} is given twice")
            if name not in names and name not in given:
                raise unknown("argument", name, [p.name for p in self.parameters])
        given |= keywords
        if len(args) > len(names) or len(given) < len(self.parameters):
            raise ModelError(f"expected the {len(names)} arguments of {self.signature}, not {len(args)}")
        return given

    def with_over(self, args: Sequence[Any]) -> Sequence[Any]:
        """The arguments, with the default of `over` spelled out."""
        if not self._takes_over:
            return args
        named = {p.name: arg for p, arg in zip(self.parameters, args, strict=True)}
        if named["over"] is None and self.default_over:
            named["over"] = self.default_over(*as_codes(args[:-1]))
        elif named["over"] is None:
            try:
                named["over"] = Domain.union(map(exact_values, self._subject_terms(named)))
            except TooLarge as error:
                advice = "give over=, the values whose classes count even when empty"
                raise TooLarge(f"{error}: {advice}") from None
        return list(named.values())

    def _subject_terms(self, named: Mapping[str, Any]) -> Iterator[Expr]:
        for subject in (named[name] for name in self.subjects):
            if isinstance(subject, SetExpr) and (items := listed_values(subject)) is not None:
                subject = items
            if isinstance(subject, Bag | ListExpr):
                yield from subject.values() if isinstance(subject, Bag) else subject
            elif subject is not None:
                yield subject


def plain_value(value_of: Callable[[Expr], Any], arg: Any) -> Any:
    if isinstance(arg, Bag):
        return {key: _plain(value_of(count)) for key, count in arg.items()}
    return _plain(value_of(arg) if isinstance(arg, Expr) else arg)


def _plain(value: Any) -> Any:
    """An evaluated argument as a definition takes it: lists, ints, frozensets and dicts."""
    match value:
        case bool():
            return int(value)
        case Domain():
            return frozenset(value) if value.size <= _LARGEST_FROZENSET else value
        case list() | tuple():
            check_time()
            return [item if type(item) is int else _plain(item) for item in value]
        case dict():
            return {key: _plain(entry) for key, entry in value.items()}
    return unboxed(value)


def _table_keys(term: Expr) -> Domain:
    """The keys at which a callable table is tabulated for a term. A few too many do no harm."""
    try:
        return exact_values(term)
    except TooLarge:
        return possible_values(term)


def _tabulated(function: Callable[[Any], Any], keys: Iterable[Any]) -> dict[Any, Any]:
    table = {}
    for key in keys:
        try:
            table[key] = function(key)
        except Exception as error:
            raise ModelError(f"the function fails on {key!r}: {error!r}") from error
    return {key: value for key, value in table.items() if value is not None}
