"""Fault trees: lambda-tau, and exact results on binary decision diagrams."""
