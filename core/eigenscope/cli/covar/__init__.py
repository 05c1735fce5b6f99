"""`eigenscope covar`."""
