"""The price methods, which share the signature in `method.py`, and the risk equilibrium."""
