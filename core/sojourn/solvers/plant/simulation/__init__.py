"""Simulates a whole plant unit by unit and event by event, so that it enumerates no states."""
