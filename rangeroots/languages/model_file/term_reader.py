"""Reading the terms of a model file. Every complaint names its place, such as `constraints[3].NValue`."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rangeroots.base import Recursive, as_constant, as_domain, check_time, limits, pairs_in, timed, unwind
from rangeroots.base.errors import ModelError, brief, located, printable, unknown
from rangeroots.catalog.registry import BUILT_IN, built_in_definition, definition_of, own_definition
from rangeroots.expressions import Definition, Expr, Handling, ModelData, Operator, flattened
from rangeroots.expressions import operators as op
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.arrays import Array, TermList, chosen
from rangeroots.expressions.expr import IntExpr, SetExpr, as_bool, as_int, by_condition
from rangeroots.expressions.operators import COMPARISON_SPELLINGS, OPERATORS
from rangeroots.expressions.parameters import CLASSES, INTS, Kind, Member, Structure
from rangeroots.formats.json_text import as_pairs

_OF_STATEMENTS = ("label", "penalty", "strength", "group", "per_unit")
_BESIDE_NAME = (*_OF_STATEMENTS, "base", "over")


class Place(NamedTuple):
    """A path into the file. It is a linked list, since the text is seldom needed and a deep one is long."""

    outer: "Place | None"
    step: str | int

    def __str__(self) -> str:
        steps: list[str] = []
        place: Place | None = self
        while place:
            steps.append(f"[{place.step}]" if isinstance(place.step, int) else f".{printable(place.step)}")
            place = place.outer
        shown = steps if len(steps) <= 16 else [*steps[:6], "..", *steps[-6:]]
        return "".join(reversed(shown))[1:]


def no_truth(value: Any, depth: int = 3) -> Any:
    """The value itself, unless it holds true or false, which in a file are no numbers."""
    if isinstance(value, bool):
        raise ModelError(f"expected a number, not {str(value).lower()}")
    if depth and isinstance(value, list):
        check_time()
        for item in value:
            no_truth(item, depth - 1)
    return value


def _names_in(item: Any, depth: int = 4) -> Any:
    """Constants, with the name itself in place of each `{"value": name}`."""
    if isinstance(item, Mapping) and item.keys() == {"value"}:
        if not isinstance(item["value"], str):
            raise ModelError(f"expected the name of a value, not {brief(item['value'])}")
        return item["value"]
    is_nested = depth and isinstance(item, list) and set(map(type, item)) != {int}
    return [_names_in(part, depth - 1) for part in item] if is_nested else item


class _Pairs(list[Any]):
    """Pairs that are not to be read as parts."""

    def items(self) -> list[Any]:
        return self


class TermReader:
    """Reads terms over the variables declared in `data`, and the file's `shared` terms."""

    def __init__(self, data: ModelData | None = None) -> None:
        self.data = data or ModelData()
        self.shared: list[Any] = []
        self._found: dict[str, Any] = {}
        self._place = Place(None, "")
        self._lists: dict[str, TermList] = {}
        self._sizes: dict[int, int] = {}
        """By id, the number of terms in each array and list that has been met by reference."""
        self._expansion = 0

    def state(self, item: Any, place: Place) -> None:
        check_time()
        beside: dict[str, Any] = {"label": None}
        if isinstance(item, Mapping) and not item.keys().isdisjoint(_OF_STATEMENTS):
            # A user's own constraint may be called "group". Its operands are a list.
            keys = [k for k in _OF_STATEMENTS if k in item and (k, type(item[k])) != ("group", list)]
            beside |= {key: item[key] for key in keys}
            item = {key: value for key, value in item.items() if key not in beside}
        constraint = self.read(item, place)
        with located(place):
            self.data.state([as_bool(constraint)], beside.pop("label"), Handling.of(**beside))

    def read(self, item: Any, place: Place) -> Any:
        try:
            return unwind(self._term(item, place, 0))
        except ModelError as error:
            raise type(error)(f"{self._place}: {error}") from None

    def _term(self, item: Any, place: Place, depth: int) -> Recursive[Any]:
        self._place = place
        if isinstance(item, str):
            return self._counted(self._variable(item))
        limits.check("nesting", depth, "the nesting of an expression", "flatten it")
        if isinstance(item, list | tuple):
            terms = []
            for i, part in enumerate(item if len(item) < 1024 else timed(item)):
                known = self._known(part)
                terms.append((yield self._term(part, Place(place, i), depth + 1)) if known is None else known)
            return terms
        return (yield from self._call(item, place, depth)) if isinstance(item, Mapping) else item

    def _known(self, item: Any) -> Any:
        """An integer or a variable met before, which is most of a file. Else None."""
        known = self._found.get(item) if type(item) is str else item if type(item) is int else None
        return None if isinstance(known, list) else known

    def _counted(self, referred: Any) -> Any:
        """The value referred to. A list counts towards the limit on expansion, as if it were written out."""
        if isinstance(referred, list):
            self._expansion += self._size(referred)
            limits.check("expansion", self._expansion, "the number of terms that names of arrays stand for")
        return referred

    def _size(self, rows: list[Any]) -> int:
        if id(rows) not in self._sizes:
            self._sizes[id(rows)] = len(flattened(rows))
        return self._sizes[id(rows)]

    def _whole_array(self, name: str) -> TermList | None:
        """An array as a list argument. All its uses share one, however many there are."""
        if name not in self._lists:
            found = self._variable(name)
            if not (isinstance(found, Array) and found and isinstance(found[0], IntExpr)):
                return None
            self._lists[name] = TermList(found)
        return self._lists[name]

    def _variable(self, reference: str) -> Any:
        if reference not in self._found:
            trimmed = reference.strip()
            forms: Any = () if reference.isascii() else ("NFC", "NFD")
            normal = (unicodedata.normalize(form, trimmed) for form in forms)
            spellings = dict.fromkeys([reference, trimmed, *normal])
            declared = filter(self.data.declares, spellings)
            spelling = next(declared, reference) if len(spellings) > 1 else reference
            self._found[reference] = self.data.find(spelling)
        return self._found[reference]

    def _call(self, entries: Mapping[Any, Any], place: Place, depth: int) -> Recursive[Any]:
        written = self._name(entries)
        operands, keywords = entries[written], {key: entries[key] for key in entries if key != written}
        if written.strip().lower() == "use":
            self._place = Place(place, "use")
            _check_keywords(keywords, [])
            return self._shared(operands)
        if written in ("value", "penalties") and not isinstance(operands, list):
            self._place = Place(place, written)
            _check_keywords(keywords, [])
            if written == "penalties" and not self.data.soft and str(place).startswith("terms"):
                raise ModelError("terms are read before the constraints, so write this where it is used")
            return _names_in(entries) if written == "value" else self.data.penalties(operands)
        keywords = {key: _names_in(value) for key, value in keywords.items()}
        operator = _operator_named(written, operands)
        self._place = place = Place(place, operator.name)
        _check_keywords(keywords, [parameter.name for parameter in operator.keywords])
        args = yield from self._operands(operator, operands, place, depth)
        self._place = place
        if not isinstance(operator, Definition):
            return _operation(operator, args, keywords)
        try:
            return operator(*args, **keywords)
        except ModelError as error:
            # The place ends in the name already.
            raise type(error)(str(error).removeprefix(f"{operator.name}: ")) from None

    def _name(self, entries: Mapping[Any, Any]) -> str:
        names = [key for key in entries if key not in _BESIDE_NAME] or ["group"] * ("group" in entries)
        if len(names) == 1 and isinstance(names[0], str):
            return names[0]
        if not names:
            raise ModelError(f"expected the name of a constraint or an operator in {brief(dict(entries))}")
        strays = [key for key in names if not _is_name(key)]
        if strays:
            raise unknown("key", strays[-1], _BESIDE_NAME)
        raise ModelError(f"{brief(names[0])} and {brief(names[1])} stand in one object: give each its own")

    def _shared(self, index: Any) -> Any:
        if not 0 <= as_constant(no_truth(index)) < len(self.shared):
            count = len(self.shared)
            raise ModelError(f"there are {count} terms before this place, and no number {brief(index)}")
        return self._counted(self.shared[int(index)])

    def _operands(self, operator: Operator, operands: Any, place: Place, depth: int) -> Recursive[list[Any]]:
        kinds = [kind for _, kind in operator.positional]
        if operator.repeats:
            terms = yield self._term(operands, place, depth)
            if not isinstance(terms, list):
                raise ModelError(f"expected a list of operands, not {brief(operands)}")
            if kinds[0].member is Member.CONDITION:
                return flattened(terms)
            return [x for term in terms for x in getattr(term, "flat", [term])]
        if len(kinds) == 1 and not isinstance(operator, Definition):
            # An operator's one operand stands bare. Unless it is a set, brackets around it do no harm.
            takes_one = kinds[0].member in (Member.CONDITION, Member.INTEGER)
            is_wrapped = takes_one and isinstance(operands, list) and len(operands) == 1
            only = operands[0] if is_wrapped else operands
            return [(yield from self._argument(kinds[0], only, place, depth))]
        if operator is op.AT and isinstance(operands, list | tuple) and len(operands) > 2:
            kinds += kinds[-1:] * (len(operands) - 2)
        signature = operator.signature if isinstance(operator, Definition) else operator.name
        _check_count(operands, len(kinds), signature)
        args = []
        for i, (kind, operand) in enumerate(zip(kinds, operands, strict=True)):
            known = self._known(operand) if kind.holds_terms else None
            at = Place(place, i)
            args.append((yield from self._argument(kind, operand, at, depth)) if known is None else known)
        return args

    def _argument(self, kind: Kind, operand: Any, place: Place, depth: int) -> Recursive[Any]:
        self._place = place
        if kind.structure is Structure.TABLE and isinstance(operand, Mapping):
            operand = [[{"value": k} if isinstance(k, str) else k, entry] for k, entry in as_pairs(operand)]
        if not kind.holds_terms:
            operand = _names_in(no_truth(operand))
            # In Python a table of classes may also be a list of parts, but in a file lists are pairs.
            return _Pairs(pairs_in(operand)) if kind is CLASSES else operand
        if kind is INTS and isinstance(operand, str) and (whole := self._whole_array(operand)):
            return whole
        is_span = isinstance(operand, str) and ".." in operand and not self.data.declares(operand)
        if is_span and (kind.structure, kind.member) == (Structure.ONE, Member.SET):
            return as_domain(operand)
        return (yield self._term(operand, place, depth + 1))


def _operation(operator: Operator, args: list[Any], keywords: Mapping[str, Any]) -> Any:
    if operator is op.AT:
        return chosen(args[0], list(map(as_int, args[1:])))
    if operator is op.IF and not any(isinstance(arg, list) for arg in args):
        return by_condition(as_bool(args[0]), *args[1:])
    if operator.on_sets and any(isinstance(arg, SetExpr | list) for arg in args):
        operator = operator.on_sets
        if all(isinstance(arg, list) for arg in args) and any(isinstance(x, Expr) for x in flattened(args)):
            raise ModelError(
                "two lists could be compared as sets of values or member by member: write "
                '{"Same1": [xs, ys]} for the first, or a comparison of each pair'
            )
    return applied(operator, *args, **keywords)


def _operator_named(written: str, operands: object) -> Operator:
    """The operator of a name. Among several, the number of arguments decides, and then a user's wins."""
    name = written.strip().removeprefix(BUILT_IN)
    operator = OPERATORS.get(COMPARISON_SPELLINGS.get(name, name.lower()))
    own = own_definition(written)
    if operator and not own and operator is not op.ROOTS:
        return operator
    constraints = [found for found in (own, built_in_definition(name)) if found]
    for found in constraints:
        if isinstance(operands, list | tuple) and len(operands) == len(found.positional):
            return found
    if operator and all(found.name != name or found is own for found in constraints):
        return operator
    return constraints[-1] if constraints else definition_of(written, list(OPERATORS))


def _check_keywords(keywords: Mapping[str, Any], allowed: Sequence[str]) -> None:
    for key, value in keywords.items():
        if key not in allowed:
            reason = "only a whole constraint takes a" if key in _OF_STATEMENTS else "it takes no"
            raise ModelError(f"{reason} {key}")
        no_truth(value)


def _is_name(key: object) -> bool:
    try:
        return key in OPERATORS or bool(definition_of(key))
    except ModelError:
        return False


def _check_count(operands: object, count: int, signature: str) -> None:
    if not isinstance(operands, list | tuple):
        raise ModelError(f"expected the arguments of {signature} as a list [...], not {brief(operands)}")
    if len(operands) != count:
        raise ModelError(f"{signature} takes {count} argument{'s' * (count != 1)}, not {len(operands)}")
