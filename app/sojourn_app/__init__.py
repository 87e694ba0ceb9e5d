"""The front ends: command line, window and reports."""
