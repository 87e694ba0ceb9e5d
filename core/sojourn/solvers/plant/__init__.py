"""Whole plants: their compiled form, the choice of method, and the simulator."""
