"""Every change to a project, with no Qt."""
