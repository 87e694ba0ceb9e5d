"""What the solvers of state models share: the chain, and how measures follow from it."""
