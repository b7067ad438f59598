"""One small interface, and the solvers behind it. A solver is imported when first used."""
