"""The block diagram of a plant, which lays itself out and is also its editor."""
