"""Builds the installers and tries them. It runs on Debian, through `run.py package` and `run.py try-installers`.

An installer holds a private CPython, the pruned libraries and the unpacked wheel. Nothing is frozen, so lazy imports,
data files and process pools behave as they do in the source tree.

The folder above this one must never get an `__init__.py`. With one, it would hide the library `packaging`, which
pytest, QtPy and hatchling import, from every Python that is started in the project's root.
"""
