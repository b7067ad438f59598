"""What the user writes: expressions, arrays and operators, their plain meaning, and their lowering."""
