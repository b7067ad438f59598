"""What a model consists of: its variables by name, its constraints and its objective."""

import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import prod
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base.constants import as_domain, at_least, unboxed
from rangeroots.base.domain import BINARY, Domain
from rangeroots.base.errors import ModelError, brief, located, one_of, printable, unknown
from rangeroots.base.limits import limits
from rangeroots.base.shapes import MOST_DIMENSIONS, Block
from rangeroots.base.walk import bottom_up
from rangeroots.expressions.arrays import arranged
from rangeroots.expressions.expr import BoolExpr, BoolVar, IntVar, SetVar, given_bool
from rangeroots.expressions.functions import flattened, total
from rangeroots.expressions.objective import Objective
from rangeroots.expressions.statement import STRENGTHS, Statement
from rangeroots.expressions.tree import Expr, Variable

VARIABLE_TYPES: dict[str, type[Variable]] = {"int": IntVar, "set": SetVar, "bool": BoolVar}

Hints: TypeAlias = dict[Variable, Any]
"""Values to try first: integers, or a Domain for a set."""

_LAST_INDEX = re.compile(r"(.*)\[\s*(-?[0-9]{1,18})\s*\]", re.DOTALL)


class Declaration(NamedTuple):
    """One declared name: a variable, or an array of variables with one domain."""

    type: str
    domain: Domain
    shape: tuple[int, ...]
    members: list[Variable]
    """Row by row."""
    is_auxiliary: bool = False
    """Whether a compiler made it up. By default, solutions that differ only in those count as one."""
    is_unbounded: bool = False
    """Whether it may really take any integer, and `domain` is just what is searched."""
    uncounted: frozenset[int] = frozenset()
    """The places of the members that the default projection leaves out."""
    symbols: tuple[str, ...] = ()
    """What another format calls each of its values in turn, if those are no numbers there."""

    def counted(self) -> list[Variable]:
        return [] if self.is_auxiliary else [x for i, x in enumerate(self.members) if i not in self.uncounted]

    def text(self, name: str) -> str:
        shape = "".join(f"[{length}]" for length in self.shape)
        values = {"int": f"in {self.domain}", "set": f"within {{{self.domain}}}", "bool": "true or false"}
        return f"{printable(name)}{shape} {values[self.type]}"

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
    """Tables by name, for the counts that are given no others."""
    multiplier: int | Fraction = 1
    """How many solutions of an original formula each one over the default projection stands for."""
    owner: object = field(default_factory=object)
    """What its variables carry, to tell them from those of other models."""
    has_strengths: bool = False
    """Whether any statement asks for a strength."""
    _variable_count: int = 0
    _cell_count: int = 0
    """The number of variables, in which a set counts once for each possible member."""
    _member_like: dict[str, str] = field(default_factory=dict)
    """For each declared name such as "x[0]", the array names that it rules out."""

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
        objective = self.objective
        counted = objective.counted_penalties if objective else ()
        if not (costs := [statement.cost for statement in self.soft if statement.position not in counted]):
            return objective
        if not objective:
            return Objective("minimize", (total(costs),))
        first, *others = objective.terms
        return objective._replace(terms=(first + objective.sign * total(costs), *others))

    def requiring(self, *constraints: BoolExpr) -> "ModelData":
        """A copy with these as well."""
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
        from_file: bool = False,
        is_auxiliary: bool = False,
        is_unbounded: bool = False,
    ) -> Any:
        """A new variable, or an Array of them.

        A file opens even if its sets have too many members. It is refused by `check_size`, before solving.
        """
        if not isinstance(name, str) or not name:
            raise ModelError(f"name: expected text that is not empty, not {brief(name)}")
        with located("domain"):
            values = BINARY if type_name == "bool" else as_domain(domain)
            if not values and type_name == "int":
                raise ModelError("it is empty")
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
        self.declarations[name] = Declaration(type_name, values, shape, members, is_auxiliary, is_unbounded)
        return arranged(Block(shape, members)) if shape else members[0]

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
        return any(name in self.declarations for name, _ in _splits(reference))

    def find(self, reference: str) -> Any:
        """The variable or Array that text such as "x" or "x[0][2]" stands for."""
        for name, index in _splits(reference):
            if declaration := self.declarations.get(name):
                return _indexed(name, declaration, index)
        raise unknown("variable", name, self.declarations)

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
        """Shaped like `result.values`, with None for a member of an array that has no entry."""
        return {
            name: declaration.arranged([by_key.get(x.key) for x in declaration.members])
            for name, declaration in self.declarations.items()
            if not declaration.members or any(x.key in by_key for x in declaration.members)
        }

    def _with_fields(self, name: str) -> Any:
        """A record of MiniZinc is declared as its fields, "r.a" and "r.b", and "r" stands for them all."""
        fields = [] if self.declares(name) else self.declarations.items()
        members = [d.members for own, d in fields if own.startswith((f"{name}.", f"{name}["))]
        return members or self.find(name)

    def check_own(self, expr: Expr) -> None:
        if expr.owner is not None and expr.owner is not self.owner:
            raise ModelError(f"{brief(expr)} has a variable of another model or encoder")

    def constraints_from(self, nested: Any) -> list[BoolExpr]:
        if (
            type(nested) is tuple
            and len(nested) == 1
            and type(one := nested[0]) is BoolExpr
            and one.owner is self.owner
        ):
            return [one]
        constraints = list(map(given_bool, flattened([nested])))
        for constraint in constraints:
            self.check_own(constraint)
        return constraints

    def assumptions(self, assume: Any) -> list[BoolExpr]:
        with located("assume"):
            return self.constraints_from(() if assume is None else assume)

    def state(
        self, constraints: Iterable[BoolExpr], label: object, penalty: object = None, strength: object = None
    ) -> None:
        if label is not None and not isinstance(label, str):
            raise ModelError(f"label: expected text, not {brief(label)}")
        cost = None if penalty is None else _as_penalty(penalty)
        level = None if strength is None else one_of("strength", strength, STRENGTHS)
        if level and cost is not None:
            raise ModelError(
                "strength: it is a promise about an asserted constraint, and this one has a penalty"
            )
        for constraint in constraints:
            if isinstance(constraint, Statement):
                own = level or (constraint.strength if cost is None else None)
                self.state([constraint.constraint], constraint.label if label is None else label, cost, own)
            else:
                statement = Statement(constraint, label, len(self.statements) + len(self.soft), cost, level)
                self.has_strengths |= level is not None
                (self.statements if cost is None else self.soft).append(statement)

    def aim(self, sense: str, given: object) -> None:
        with located(sense):
            objective = Objective.of(sense, given)
            for term in objective.terms:
                self.check_own(term)
        parts = set(bottom_up(objective.terms, attrgetter("children"))) if self.soft else ()
        counted = frozenset(statement.position for statement in self.soft if statement.cost in parts)
        self.objective = objective._replace(counted_penalties=counted)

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


def _as_penalty(penalty: object) -> int:
    with located("penalty"):
        if isinstance(penalty, bool):
            raise ModelError(f"expected an integer, not {penalty}")
        return at_least(0, penalty)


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
    return arranged(Block(inner, declaration.members[start * count : (start + 1) * count]))
