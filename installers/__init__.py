"""Builds the installers and tries them. It runs on Debian, through `run.py package` and `run.py try-installers`.

An installer holds a private CPython, the pruned libraries and the unpacked wheel. Nothing is frozen, so lazy imports,
data files and process pools behave as they do in the source tree.
"""
