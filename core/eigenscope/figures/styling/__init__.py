"""The user's choices for figures, as plain data, and a figure with them applied."""
