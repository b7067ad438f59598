"""Kernel terms as bit-vector formulas, and those as clauses or SMT-LIB."""
