"""Outside data, retrieved and read into one source-neutral record per year."""
