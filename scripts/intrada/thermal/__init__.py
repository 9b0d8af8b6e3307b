"""One thermal unit at given prices."""
