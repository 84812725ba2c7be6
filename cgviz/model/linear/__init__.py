"""The machinery of a run on Ax = b: arithmetic, solvers, preconditioners, stopping, recording."""
