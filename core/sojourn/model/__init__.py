"""Frozen data: the project, its parameters, formulas and models, and their checks."""
