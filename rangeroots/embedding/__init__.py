"""Constraints inside someone else's formula: over their literals, or over their Z3 terms."""
