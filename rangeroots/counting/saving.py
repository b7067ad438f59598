"""Compiling a whole model to one circuit, and keeping it in a file. docs/product-lines.md has the format."""

import json
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import pairwise
from typing import Any

from rangeroots.base import BINARY, Domain, ModelError, brief, collector_paused, timed
from rangeroots.counting.circuit.circuit import Branches, Circuit, Graph, Leaf, Node
from rangeroots.counting.compiled import tried_circuit
from rangeroots.counting.counter import counting
from rangeroots.counting.diagram.diagram import Diagram, Layer
from rangeroots.counting.diagram.exchanges import OfLines, OfValues
from rangeroots.counting.job import Job, Listing, factors_of
from rangeroots.counting.progress import Progress
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.race import Race
from rangeroots.expressions import BoolVar, ModelData, SetVar, Statement
from rangeroots.formats import json_text
from rangeroots.kernel.terms import Var
from rangeroots.languages.model_file.writer import write_model
from rangeroots.whole_model.lowered import blaming_size

FORMAT, VERSION = "rangeroots circuit", 1
# How hard a circuit is tried for, where the diagram was quicker. See `tried_circuit`.
_EFFORT = 4


def compiled(question: Question, *, may_keep_diagrams: bool = True) -> Graph:
    """The circuit of a model over all its projected cells."""
    with counting(question, Plan(keywords=())), blaming_size(question.data):
        factors = factors_of(question.lowered(every_cell=True)[1])
        if factors is None:
            return Graph([[]])
        parts = (_part(job, may_keep_diagrams) for job in factors.components)
        return Graph.product(parts, factors.free)


def _part(job: Job, may_keep_diagrams: bool, method: str = "compile") -> Graph:
    (race := Race(Listing(job), Progress(False), 0, method)).finish(None)
    if isinstance(found := race.solutions, Circuit):
        return found.graph
    if not (isinstance(found, Diagram) and race.total):
        return Graph([[()] if race.total else []])
    # A circuit is mostly smaller, and so quicker to ask.
    if graph := tried_circuit(job, _EFFORT):
        return graph
    if not any(layer.exchange for layer in found.layers):
        return Graph(_unfolded(found))
    return Graph([found]) if may_keep_diagrams else _part(job, False, "circuit")


def _unfolded(diagram: Diagram) -> list[Node]:
    """A diagram without symmetries as a circuit: each arc is an AND of a leaf and the node that it enters."""
    nodes: list[Node] = [[()]]
    below: Sequence[int] = [0]
    for x, layer in zip(diagram.variables[::-1], diagram.layers[::-1], strict=True):
        leaves: Branches = [(len(nodes) + rank,) for rank in range(len(layer.values))] or [()]
        nodes += [Leaf(x, Domain.single(value)) for value in layer.values]
        ends = zip(layer.labels, layer.targets, strict=True)
        arcs: Branches = [(*leaves[rank], below[end]) for rank, end in timed(ends)]
        below = range(len(nodes), len(nodes) + len(layer.ends) - 1)
        nodes += [arcs[start:stop] for start, stop in pairwise(layer.ends)]
    return nodes


def _fingerprint(data: ModelData) -> str:
    """A hash of all that decides the solutions: the variables, their domains, and the hard constraints."""
    plain = [Statement(s.constraint, None, s.position) for s in data.statements]
    document = write_model(replace(data, statements=plain, soft=[], objective=None, hints={}, weights={}))
    parts = document["variables"], document.get("terms", []), document["constraints"]
    return sha256(json.dumps(parts).encode()).hexdigest()


def _cells(data: ModelData) -> list[Var]:
    """The model's cells, in the order by which a file numbers them."""
    return [
        Var(key, BINARY if isinstance(x, SetVar) else x.domain)
        for x in data.variables()
        for key in ([(x.key, member) for member in x.domain] if isinstance(x, SetVar) else [x.key])
    ]


def circuit_lines(question: Question, graph: Graph) -> Iterator[str]:
    data = question.data
    places = {x.key: place for place, x in enumerate(_cells(data))}

    def written(node: Node) -> Any:
        if isinstance(node, Leaf):
            return {"cell": places[node.x.key], "values": node.values.spans}
        if not isinstance(node, Diagram):
            return node
        variables = [[places[x.key], x.domain.spans] for x in node.variables]
        return {"diagram": variables, "layers": list(map(_written_layer, node.layers))}

    body = {"projected": [x.key for x in question.projected], "nodes": list(map(written, timed(graph.nodes)))}
    text = json.dumps(body, separators=(",", ":"))
    sums = {"model": _fingerprint(data), "sha256": sha256(text.encode()).hexdigest()}
    yield f"{json.dumps({'format': FORMAT, 'version': VERSION} | sums)}\n{text}\n"


def _written_layer(layer: Layer) -> dict[str, Any]:
    entries = {name: list(getattr(layer, name)) for name in ("values", "ends", "labels", "targets", "orders")}
    if isinstance(exchange := layer.exchange, OfValues):
        return entries | {"exchanged values": exchange.members, "carriers": sorted(exchange.carriers)}
    return entries | ({"exchanged lines": exchange.members} if isinstance(exchange, OfLines) else {})


@collector_paused()
def read_circuit(text: str, data: ModelData) -> tuple[list[str], Graph]:
    """The names of the projected variables and the circuit, from the text of a saved circuit."""
    first, _, body = (part.strip() for part in text.strip().partition("\n"))
    header = json_text.parse(first) if first.startswith(f'{{"format": "{FORMAT}"') else None
    if not header:
        raise ModelError("it is no saved circuit: write one with save_circuit, or `rangeroots compile`")
    if header.get("version") != VERSION:
        raise ModelError(f"it has version {brief(header.get('version'))}, and we read {VERSION}")
    if header.get("sha256") != sha256(body.encode()).hexdigest():
        raise ModelError("it is damaged or cut short: its checksum does not match, so compile it again")
    if header.get("model") != _fingerprint(data):
        raise ModelError("it is the circuit of another model, or this one has changed: compile it again")
    cells, variables = dict(enumerate(_cells(data))), dict(enumerate(data.variables()))
    try:
        document = json.loads(body)
        nodes = [_node(place, x, cells.__getitem__) for place, x in enumerate(timed(document["nodes"]))]
        (graph := Graph(nodes)).totals({}, {})[-1]
        return [variables[key].name for key in document["projected"]], graph
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise ModelError(f"it is damaged: {brief(error)}") from None


def _node(place: int, entry: Any, cell_at: Callable[[int], Var]) -> Node:
    if isinstance(entry, list):
        if not all(0 <= min(branch) <= max(branch) < place for branch in entry if branch):
            raise ValueError(f"a child of node {place} does not come before it")
        return list(map(tuple, entry))
    if "cell" in entry:
        return Leaf(x := cell_at(entry["cell"]), Domain.of_spans(entry["values"]) & x.domain)
    variables = [Var(cell_at(cell).key, Domain.of_spans(spans)) for cell, spans in entry["diagram"]]
    return Diagram(variables, list(map(_layer, entry["layers"])))


def _layer(entry: dict[str, Any]) -> Layer:
    arcs: dict[str, Any] = {name: array("I", entry[name]) for name in ("ends", "labels", "targets")}
    layer = Layer(entry["values"], orders=entry["orders"], **arcs)
    if "carriers" in entry:
        layer.exchange = OfValues(entry["exchanged values"], frozenset(entry["carriers"]))
    elif "exchanged lines" in entry:
        layer.exchange = OfLines(entry["exchanged lines"])
    return layer


def nnf_lines(question: Question) -> Iterator[str]:
    """The lines of the file. Variable 1 is the first that counts. One that is free is left out, as by d4."""
    for x in question.data.variables():
        if not isinstance(x, BoolVar):
            raise ModelError(f"the format nnf takes only Booleans, and {brief(x)} is none: use save_circuit")
    numbers = {x.key: number for number, x in enumerate(question.projected, 1)}
    graph = compiled(question, may_keep_diagrams=False)
    nodes, totals = graph.nodes, graph.totals({}, {})
    if not totals[-1]:
        # ddnnife cannot read a root that is false.
        yield "o 1 0\nf 2 0\n1 2 0\n"
        return
    # The root is node 1, node 2 is true, and the others get their numbers as they are reached.
    kinds, arcs, pending, written = ["o", "t"], list[str](), [len(nodes) - 1], {len(nodes) - 1: 1}

    def new(kind: str) -> int:
        kinds.append(kind)
        return len(kinds)

    for node in timed(pending):
        branches = nodes[node]
        assert isinstance(branches, list)
        for branch in (branch for branch in branches if all(map(totals.__getitem__, branch))):
            literals, children = "", []
            for child in branch:
                if not isinstance(leaf := nodes[child], Leaf):
                    if child not in written:
                        written[child] = new("o")
                        pending.append(child)
                    children.append(written[child])
                elif leaf.values.size == 1:
                    literals += f"{numbers[leaf.x.key] * (2 * leaf.values.min - 1)} "
            target = new("a") if children[1:] else children[0] if children else 2
            arcs.append(f"{written[node]} {target} {literals}0\n")
            arcs += [f"{target} {x} 0\n" for x in children if children[1:]]
    yield from (f"{kind} {number} 0\n" for number, kind in enumerate(kinds, 1))
    yield from arcs
