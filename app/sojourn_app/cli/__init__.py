"""The command line. Only `report` and the window import Qt."""
