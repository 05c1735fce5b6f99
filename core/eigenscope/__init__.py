"""Time-series and eigenvector analysis of molecular dynamics."""
