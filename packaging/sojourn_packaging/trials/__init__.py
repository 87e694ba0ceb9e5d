"""Installs each installer as a user would, uses the program, and removes it."""
