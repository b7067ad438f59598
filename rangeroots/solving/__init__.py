"""The `Solver` seam, and the plain questions: a solution, all solutions, the supports, and a MUS."""
