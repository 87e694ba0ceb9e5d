"""The dialogs that take in tables and records."""
