"""Monte Carlo simulation of any state model."""
