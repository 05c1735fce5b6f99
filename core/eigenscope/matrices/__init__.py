"""Matrices from xpm files, shown as heat maps."""
