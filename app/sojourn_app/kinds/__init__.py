"""One folder for each kind of model. Shared code reaches them only through `sojourn_app.registry`."""
