"""Results reduced to small tables and set against observations."""
