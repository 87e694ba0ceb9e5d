"""The live results."""
