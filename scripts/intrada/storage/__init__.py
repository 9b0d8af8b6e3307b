"""One storage at given prices."""
