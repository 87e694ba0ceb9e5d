"""Results and inputs as tables, charts and text, with no Qt: what the window and the reports show."""
