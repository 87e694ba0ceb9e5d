"""The edits and table columns that all kinds of model share. No Qt."""
