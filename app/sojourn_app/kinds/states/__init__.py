"""The front end of state diagrams."""
