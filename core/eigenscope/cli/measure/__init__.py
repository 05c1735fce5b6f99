"""`eigenscope measure`."""
