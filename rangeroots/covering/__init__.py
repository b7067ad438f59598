"""Covering arrays: a few solutions that have every possible combination of t values."""
