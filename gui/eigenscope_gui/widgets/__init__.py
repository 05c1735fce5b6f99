"""The theme, and the small parts that views and docks are built from."""
