"""MiniZinc: reading FlatZinc, the solver library, and the solver that `minizinc` calls."""
