"""Conditions on which unit propagation reaches bounds or domain consistency."""
