"""Bounds of a result over the α-cuts of its parameters, for any evaluator."""
