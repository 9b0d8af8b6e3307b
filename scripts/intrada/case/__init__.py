"""A case: the tables that describe a power system, and their array form."""
