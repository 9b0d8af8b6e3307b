"""The computational results of section V of the paper, measured on a study."""
