"""Equipment lists: the chain is generated, or the subsystems are solved apart."""
