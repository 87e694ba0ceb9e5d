"""Studies: what to fix first, and which option pays. They are written against the evaluator alone."""
