"""The example data, and the recipe that makes them."""
