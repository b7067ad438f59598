"""UVL, the Universal Variability Language: its Boolean level, with cardinalities of groups."""
