"""Whoever adds terms to the balances. `base.py` has the interface, `roster.py` the list."""
