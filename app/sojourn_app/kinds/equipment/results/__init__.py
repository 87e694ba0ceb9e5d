"""The results of a whole plant: what is solved, and a module for each tab. A plain list has those of `sheets.py`."""
