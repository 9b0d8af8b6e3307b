"""The speed benchmark, and the independent solvers that it compares with."""
