"""Readers and writers. `detect` tells a file's format, and the `*_files` modules read any of a kind."""
