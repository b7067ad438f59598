"""Kernel terms as clauses: the direct, order and binary encodings of integers, and a literal per member."""
