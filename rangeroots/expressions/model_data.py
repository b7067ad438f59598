"""What a model consists of: its variables by name, its constraints and its objective."""

import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from math import prod
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import BINARY, MOST_DIMENSIONS, Axis, Block, Domain, Labels, Names, limits
from rangeroots.base.constants import as_collection, as_domain, at_least, unboxed
from rangeroots.base.errors import ModelError, brief, located, one_of, printable, unknown
from rangeroots.expressions.arrays import arranged
from rangeroots.expressions.evaluate import as_value, named_values
from rangeroots.expressions.expr import BoolExpr, BoolVar, IntVar, SetVar, given_bool
from rangeroots.expressions.functions import flattened, total
from rangeroots.expressions.objective import Objective
from rangeroots.expressions.pairing import paired
from rangeroots.expressions.statement import HARD, Handling, Penalties, Statement
from rangeroots.expressions.tree import Expr, Owner, Variable

VARIABLE_TYPES: dict[str, type[Variable]] = {"int": IntVar, "enum": IntVar, "set": SetVar, "bool": BoolVar}

Hints: TypeAlias = dict[Variable, Any]
"""Values to try first: integers, or a Domain for a set."""

_LAST_INDEX = re.compile(r"(.*)\[\s*(-?[0-9]{1,18})\s*\]", re.DOTALL)


class Declaration(NamedTuple):
    """One declared name: a variable, or an array of variables with one domain."""

    type: str
    domain: Domain
    shape: tuple[int, ...]
    members: list[Variable]
    """The variables, row by row."""
    is_auxiliary: bool = False
    """Whether a compiler made the variable up. By default, it tells no solutions apart."""
    is_unbounded: bool = False
    """Whether the variable may really take any integer, and `domain` is just what is searched."""
    uncounted: frozenset[int] = frozenset()
    """The places of the members that the default projection leaves out."""
    symbols: tuple[str, ...] = ()
    """What another format calls each of its values in turn, if those are no numbers there."""
    names: Names | None = None
    axes: tuple[Labels, ...] = ()

    def counted(self) -> list[Variable]:
        return [] if self.is_auxiliary else [x for i, x in enumerate(self.members) if i not in self.uncounted]

    def text(self, name: str) -> str:
        shape = "".join(f"[{length}]" for length in self.shape)
        values = {"set": f"within {{{self.domain}}}", "bool": "true or false"}
        return f"{printable(name)}{shape} {values.get(self.type, f'in {self.names or self.domain}')}"

    def array(self) -> Any:
        """The members as an Array, or the one variable."""
        return arranged(Block(self.shape, self.members, self.axes))

    def arranged(self, items: list[Any]) -> Any:
        """One item per member, as nested lists of this declaration's shape."""
        return Block(self.shape, items).nested() if self.shape else items[0]


@dataclass
class ModelData:
    """A model as plain data. `Model` is its public face."""

    declarations: dict[str, Declaration] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    """The constraints that must hold."""
    soft: list[Statement] = field(default_factory=list)
    """The constraints with a penalty."""
    objective: Objective | None = None
    negated_objectives: frozenset[int] = frozenset()
    """The ranks of the objectives that a file gave in the opposite sense, and whose terms were negated."""
    hints: Hints = field(default_factory=dict)
    weights: dict[str, Any] = field(default_factory=dict)
    """The weights of the counts that are given no others, as a table for each name."""
    multiplier: int | Fraction = 1
    """How many solutions of an original formula each one over the default projection stands for."""
    owner: Owner = field(default_factory=Owner)
    has_strengths: bool = False
    """Whether any statement asks for a strength."""
    _variable_count: int = 0
    _cell_count: int = 0
    """The number of variables, in which a set counts once for each possible member."""
    _member_like: dict[str, str] = field(default_factory=dict)
    """For each declared name such as "x[0]", the array names that it rules out."""
    _enums: dict[Hashable, Names] = field(default_factory=dict)
    """The `Names` of each list of values, which all variables over that list share."""

    def snapshot(self) -> "ModelData":
        """The model as it is now, whatever is added later."""
        return replace(
            self, declarations=dict(self.declarations), statements=list(self.statements), soft=list(self.soft)
        )

    def as_added(self) -> list[Statement]:
        """The hard and the soft constraints, by position."""
        return sorted([*self.statements, *self.soft], key=attrgetter("position"))

    def goal(self) -> Objective | None:
        """The objective, with the penalties that it does not hold yet added to its first term."""
        objective = self.objective and self.objective.updated(self.soft)
        counted = objective.counted_penalties if objective else ()
        if not (costs := [statement.cost for statement in self.soft if statement.position not in counted]):
            return objective
        if not objective:
            return Objective("minimize", (total(costs),))
        first, *others = objective.terms
        return objective._replace(terms=(first + objective.sign * total(costs), *others))

    def requiring(self, *constraints: BoolExpr) -> "ModelData":
        """A copy of the model with these constraints as well."""
        copy = self.snapshot()
        copy.state(constraints, None)
        return copy

    @property
    def has_unbounded(self) -> bool:
        return any(declaration.is_unbounded for declaration in self.declarations.values())

    def variables(self) -> Iterator[Variable]:
        return itertools.chain.from_iterable(d.members for d in self.declarations.values())

    def declare(
        self,
        name: object,
        type_name: str,
        domain: object,
        size: object,
        *,
        axes: object = None,
        from_file: bool = False,
        is_auxiliary: bool = False,
        is_unbounded: bool = False,
    ) -> Any:
        """A new variable, or an Array of them.

        A file opens even if its sets have too many members. It is refused by `check_size`, before solving.
        """
        if not isinstance(name, str) or not name:
            raise ModelError(f"name: expected text that is not empty, not {brief(name)}")
        with located("values" if type_name == "enum" else "domain"):
            names = Names.of(domain) if type_name == "enum" else None
            if names:
                names = self._enums.setdefault((names.texts, tuple(map(type, names.values))), names)
            codes = range(len(names.texts)) if names else domain
            values = BINARY if type_name == "bool" else as_domain(codes)
            if not values and type_name != "set":
                raise ModelError("it is empty")
        with located("axes"):
            if axes is not None and size is not None:
                raise ModelError("they take the place of size, so give only one of the two")
            size, labels = (size, ()) if axes is None else _as_axes(axes)
        with located("size"):
            shape = _as_shape(size)
        count = prod(max(1, length) for length in shape)
        limits.check("variables", self._variable_count + count, "the number of variables")
        cells = prod(shape) * (max(1, values.size) if type_name == "set" else 1)
        if not from_file:
            self.check_size(cells)
        self._claim(name, shape)
        self._cell_count += cells
        make, first = VARIABLE_TYPES[type_name], self._variable_count
        indices = enumerate(itertools.product(*map(range, shape)), first)
        members = [make(self.owner, key, name, index, values) for key, index in indices]
        self._variable_count += len(members)
        for x in members if names else ():
            x.names = names
        if labels:
            self.owner.axes[name] = labels
        self.declarations[name] = Declaration(
            type_name, values, shape, members, is_auxiliary, is_unbounded, names=names, axes=labels
        )
        return self.declarations[name].array()

    def declare_plain(self, name: str, type_name: str, domain: Domain, *, is_auxiliary: bool = False) -> Any:
        """`declare` for one integer or Boolean of a file that may have very many, and has checked them."""
        limits.check("variables", self._cell_count + 1, "the number of variables")
        self._claim(name, ())
        x = VARIABLE_TYPES[type_name](self.owner, self._variable_count, name, (), domain)
        self._variable_count, self._cell_count = self._variable_count + 1, self._cell_count + 1
        self.declarations[name] = Declaration(type_name, domain, (), [x], is_auxiliary)
        return x

    def amend(self, name: str, **fields: Any) -> None:
        self.declarations[name] = self.declarations[name]._replace(**fields)

    def check_size(self, more_cells: int = 0) -> None:
        subject = "the number of variables, with one for each possible member of a set,"
        limits.check("variables", self._cell_count + more_cells, subject)

    def _claim(self, name: str, shape: tuple[int, ...]) -> None:
        if name in self.declarations:
            raise ModelError("the name is declared twice")
        if not shape and "[" not in name:
            return
        stems = [stem for stem, _ in _splits(name)][1:]
        clashes = [stem for stem in stems if stem in self.declarations and self.declarations[stem].shape]
        if shape and name in self._member_like:
            clashes.append(self._member_like[name])
        if clashes:
            raise ModelError(f"beside {brief(clashes[0])}, one name would read as a member of the other")
        self._member_like |= dict.fromkeys(stems, name)

    def declares(self, reference: str) -> bool:
        is_plain = any(name in self.declarations for name, _ in _splits(reference))
        return is_plain or bool(self._labelled_members(reference))

    def find(self, reference: str) -> Any:
        """The variable or Array that text such as "x", "x[0][2]" or "shift[Ann, Mon]" stands for."""
        for name, index in _splits(reference):
            if declaration := self.declarations.get(name):
                return _indexed(name, declaration, index)
        if (labelled := self.by_labels(reference)) is None:
            titles = (x.title for x in self._labelled_members(reference))
            raise unknown("variable", name, [*self.declarations, *titles])
        return labelled

    def by_labels(self, title: str) -> Variable | None:
        """The member of an array with labels that is printed so."""
        wanted = title.replace(", ", ",")
        found = [x for x in self._labelled_members(title) if x.title.replace(", ", ",") == wanted]
        if found[1:]:
            raise ModelError(f"{brief(title)} could be {found[0].name} or {found[1].name}: write either")
        return found[0] if found else None

    def _labelled_members(self, title: str) -> list[Variable]:
        names = [x for x in self.owner.axes if title.startswith(f"{x}[") and x in self.declarations]
        return [x for name in names for x in self.declarations[name].members]

    def selection(self, project: Any) -> list[Variable]:
        """The variables that `project` names or holds, in the order declared. None is all that count."""
        if project is None:
            return [x for d in self.declarations.values() for x in d.counted()]
        with located("project"):
            named = [self._with_fields(x) if isinstance(x, str) else x for x in flattened([project])]
            chosen = flattened(named)
            for item in chosen:
                if not isinstance(item, Variable):
                    raise ModelError(f"expected variables or their names, not {brief(item)}")
                self.check_own(item)
        return sorted(set(chosen), key=lambda variable: variable.key)

    def by_name(self, by_key: Mapping[Hashable, Any]) -> dict[str, Any]:
        """The entries, shaped like `result.values`, with None for a member of an array that has none."""
        return {
            name: declaration.arranged([by_key.get(x.key) for x in declaration.members])
            for name, declaration in self.declarations.items()
            if not declaration.members or any(x.key in by_key for x in declaration.members)
        }

    def _with_fields(self, name: str) -> Any:
        """The variables of a name. A record "r" of MiniZinc stands for its fields, "r.a" and "r.b"."""
        fields = [] if self.declares(name) else self.declarations.items()
        members = [d.members for own, d in fields if own.startswith((f"{name}.", f"{name}["))]
        return members or self.find(name)

    def check_own(self, expr: Expr) -> None:
        if expr.owner is not None and expr.owner is not self.owner:
            raise ModelError(f"{brief(expr)} has a variable of another model or encoder")

    def constraints_from(self, nested: Any) -> list[BoolExpr]:
        one = nested[0] if type(nested) is tuple and len(nested) == 1 else None
        if type(one) is BoolExpr and one.owner is self.owner:
            return [one]
        constraints = list(map(given_bool, flattened([nested])))
        for constraint in constraints:
            self.check_own(constraint)
        return constraints

    def assumptions(self, assume: Any) -> list[BoolExpr]:
        with located("assume"):
            if isinstance(assume, Mapping):
                return [x == value for x, value in self.values_in(assume, codes=False).items()]
            return self.constraints_from(() if assume is None else assume)

    def entries_in(self, given: Mapping[Any, Any], is_partial: bool = False) -> Iterator[tuple[Any, Any]]:
        """The entry of each variable, from a dict by variables or their names. See `paired`."""
        for key, entries in given.items():
            variables = self.find(key) if isinstance(key, str) else key
            with located(brief(key)):
                pairs = list(paired(variables, entries, is_partial))
            for x, entry in pairs:
                self.check_own(x)
                yield x, entry

    def values_in(self, given: object, *, is_partial: bool = True, codes: bool = True) -> dict[Variable, Any]:
        """The values in a Result, or in a dict like its `values`. A set is a Domain, and a name its code."""
        pairs = self.entries_in(named_values(given), is_partial=is_partial)
        values = {x: as_value(x, entry) for x, entry in pairs}
        return values if codes else {x: x.named(value) for x, value in values.items()}

    def state(self, constraints: Iterable[BoolExpr], label: object, how: Handling = HARD) -> None:
        if label is not None and not isinstance(label, str):
            raise ModelError(f"label: expected text, not {brief(label)}")
        new: list[Statement] = []
        for position, constraint in enumerate(constraints, len(self.statements) + len(self.soft)):
            own_label, own = label, how
            if isinstance(constraint, Statement):
                own_label = constraint.label if label is None else label
                own = Handling(strength=constraint.strength) if how == HARD else how
                constraint = constraint.constraint
            new.append(Statement(constraint, own_label, position, own))
            self.has_strengths |= own.strength is not None
        (self.statements if how.penalty is None else self.soft).extend(new)

    def aim(self, sense: str, given: object) -> None:
        with located(sense):
            objective = Objective.of(sense, given)
            for term in objective.terms:
                self.check_own(term)
        self.objective = objective.holding(self.soft)

    def penalties(self, group: object) -> Penalties:
        if group is None:
            return Penalties.of(self.soft, None)
        return Penalties.of(self.soft, one_of("group", group, dict.fromkeys(s.account for s in self.soft)))

    def kept(self, items: Any) -> list[Statement]:
        """Statements, given as themselves, by their labels, or as the constraints that were added."""
        if items is None:
            return []
        known: dict[object, list[Statement]] = {}
        for statement in self.as_added():
            for key in (id(statement), id(statement.constraint), statement.label):
                known.setdefault(key, []).append(statement)
        found: set[Statement] = set()
        for item in flattened([items]):
            if isinstance(item, str) and item not in known:
                with located("keep"):
                    raise unknown("label", item, [key for key in known if isinstance(key, str)])
            if not (statements := known.get(item if isinstance(item, str) else id(item))):
                raise ModelError(
                    f"keep: expected a label or one of the model's constraints, not {brief(item)}"
                )
            found.update(statements)
        return sorted(found, key=attrgetter("position"))


def _as_axes(axes: object) -> tuple[list[int], tuple[Labels, ...]]:
    """The shape and the labels. An axis may also be just a length."""
    given = as_collection(axes, "a list with the labels of each axis")
    if not given or any(isinstance(axis, str | date) for axis in given):
        raise ModelError(f"expected a list of labels for each axis, such as [staff, days], not {brief(axes)}")
    labels = tuple(None if isinstance(axis, int) else Axis.of(axis) for axis in given)
    return [axis if own is None else len(own) for axis, own in zip(given, labels, strict=True)], labels


def _as_shape(size: object) -> tuple[int, ...]:
    if size is None:
        return ()
    lengths = unboxed(size)
    shape = tuple(at_least(0, n) for n in (lengths if isinstance(lengths, tuple | list) else [lengths]))
    if not 1 <= len(shape) <= MOST_DIMENSIONS:
        raise ModelError(f"a shape has 1 to {MOST_DIMENSIONS} dimensions, not {len(shape)}")
    return shape


def _splits(reference: str) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each way to read text as a name and indices, the longest name first."""
    index: tuple[int, ...] = ()
    yield reference, index
    while len(index) <= MOST_DIMENSIONS and (match := _LAST_INDEX.fullmatch(reference)):
        reference, index = match[1], (int(match[2]), *index)
        yield reference, index


def _indexed(name: str, declaration: Declaration, index: tuple[int, ...]) -> Any:
    shape = declaration.shape
    if len(index) > len(shape):
        raise ModelError(f"{brief(name)} takes {len(shape)} indices, not {len(index)}")
    start = 0
    for i, length in zip(index, shape, strict=False):
        if not 0 <= i < length:
            raise ModelError(f"index {i} is out of range for {brief(name)}, which counts {length} from 0")
        start = start * length + i
    if len(index) == len(shape):
        return declaration.members[start]
    inner = shape[len(index) :]
    count = prod(inner)
    members = declaration.members[start * count : (start + 1) * count]
    return arranged(Block(inner, members, declaration.axes[len(index) :]))
