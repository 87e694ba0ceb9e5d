"""The `Rules` of those tables whose fields do not say all that an import needs to know."""
