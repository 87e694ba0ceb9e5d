"""The simulator's inner loop, which numba compiles. docs/plants.md has the rules that it follows.

Everything that it knows is in one `World` (see ../world.py), which every function takes as `w`. Start at history.py.
"""
