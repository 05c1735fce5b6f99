"""The logs of simulation programs, read into the same table as any data file."""
