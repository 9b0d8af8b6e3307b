"""Checks a stored result against the model. Nothing here is shared with the solvers."""
