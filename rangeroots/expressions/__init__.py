"""What the user writes: expressions, arrays and operators, their plain meaning, and their lowering."""

# ruff: noqa: F403
from rangeroots.expressions.arrays import *
from rangeroots.expressions.definition import *
from rangeroots.expressions.evaluate import *
from rangeroots.expressions.expr import *
from rangeroots.expressions.functions import *
from rangeroots.expressions.lower import *
from rangeroots.expressions.model_data import *
from rangeroots.expressions.objective import *
from rangeroots.expressions.parameters import *
from rangeroots.expressions.statement import *
from rangeroots.expressions.tree import *
from rangeroots.expressions.verdict import *
