"""Nonlinear fits: `curve` fits one of the `functions` with the `solver`, and `diagnostics` gives errors."""
