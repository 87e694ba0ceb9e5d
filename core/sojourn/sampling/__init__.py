"""Likely ranges and the chances of targets, by sampling the parameters. It knows no kind of model."""
