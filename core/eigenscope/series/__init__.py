"""Analyses of time series, one module each."""
