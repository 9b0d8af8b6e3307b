"""The commands that the rules of the workflow call, one module per stage."""
