"""The front end of toy models."""
