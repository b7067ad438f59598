"""Text that is no model: files, JSON, clauses, linear programs, weights, and what solvers print."""
