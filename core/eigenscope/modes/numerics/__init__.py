"""The mathematics of eigenvectors: arrays in, results out."""
