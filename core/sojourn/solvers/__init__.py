"""Evaluators: batches of parameter values in, measures out."""
