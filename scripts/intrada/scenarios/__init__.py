"""Forecast errors: fitted models, simulated paths and their reduction to scenarios."""
