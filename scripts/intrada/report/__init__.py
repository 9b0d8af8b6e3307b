"""Figures, typeset tables and the HTML report, all made from stored tables."""
