"""The front ends: command line, window and reports."""

__version__ = "0.2.0"
