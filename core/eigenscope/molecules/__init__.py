"""Atoms: their groups, masses and bonds."""
