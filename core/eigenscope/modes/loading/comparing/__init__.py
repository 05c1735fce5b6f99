"""The sets of vectors that are compared: of two runs, of two halves, or of every run."""
