"""Continuous-time Markov chains with constant rates."""
