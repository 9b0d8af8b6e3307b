"""The extended Benders decomposition of one unit, section III of the paper."""
