"""Formulas and proofs for other tools, and reading what those answer."""
