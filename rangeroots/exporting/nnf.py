"""The circuit of a model of Booleans in d4's format, a decision-DNNF."""

from collections.abc import Iterator

from rangeroots.base import ModelError, brief, timed
from rangeroots.counting.circuit.circuit import Leaf
from rangeroots.counting.question import Question
from rangeroots.counting.saving import compiled
from rangeroots.expressions.expr import BoolVar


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
