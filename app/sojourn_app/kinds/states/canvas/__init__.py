"""The canvas on which a state diagram is drawn and edited."""
