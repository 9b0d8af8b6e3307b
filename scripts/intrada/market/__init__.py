"""Market clearing: prices, repair and dispatch."""
