"""Kernel terms as clauses: a literal per value and per member, wherever that stays small."""
