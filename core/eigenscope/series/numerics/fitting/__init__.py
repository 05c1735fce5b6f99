"""Nonlinear fits: `solver` finds the minimum, `functions` are gmx's, and `curve` judges the result."""
