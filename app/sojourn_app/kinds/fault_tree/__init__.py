"""The front end of fault trees."""
