"""DIMACS CNF as a model of Booleans."""
