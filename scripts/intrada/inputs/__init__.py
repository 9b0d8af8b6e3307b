"""From a year of observations to a case."""
