"""Kernel terms to clauses or bit-vector formulas. Nothing here imports a solver."""
