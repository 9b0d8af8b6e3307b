"""Validated settings, one module per section of the config."""
