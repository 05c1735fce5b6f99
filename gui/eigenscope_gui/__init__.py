"""The Eigenscope window."""
