"""A future year: the plants, demand and grid of a scenario, under the weather of a record."""
