"""Figures as data, and the ways to print and save them."""
