"""The front end of equipment lists."""
