"""The mathematics of time series: arrays in, results out."""
