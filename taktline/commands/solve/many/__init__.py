"""`solve` with several files, and `solve_many`."""
