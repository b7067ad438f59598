"""Top-down compilation to an AND/OR circuit: branch, propagate, split into components, cache."""
