"""Rates, distributions and seasons from maintenance records."""
