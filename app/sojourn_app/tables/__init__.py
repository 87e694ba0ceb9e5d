"""The spreadsheet-like editors."""
