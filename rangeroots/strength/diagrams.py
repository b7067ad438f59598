"""Any condition as a reduced decision diagram, whose support clauses make it domain consistent."""

from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.decision_diagrams.unrolling import unrolled
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.kernel.automata import reduced
from rangeroots.kernel.logic import conjuncts
from rangeroots.kernel.terms import Term, variables_in


def as_diagram(condition: Term, most_work: int) -> Term:
    """Raises Unsuited if that takes over `most_work`: about one for each value tried in each state."""
    if (widest := max(x.domain.size for x in variables_in([condition]))) > MOST_LISTED:
        raise Unsuited(f"a variable has {widest:,} values, and so is kept in binary")
    variables, layers = unrolled(conjuncts([condition]), most_work)
    return reduced(variables, layers, 0, {end for _, _, end in layers[-1]})
