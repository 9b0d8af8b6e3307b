"""Thermal units in the market: their commitments, answers to prices, and outputs."""
