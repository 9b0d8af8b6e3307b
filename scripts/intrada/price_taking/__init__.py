"""Plants that take prices as given: what `intrada schedule` runs."""
