"""Readers and writers. `detect` tells a file's format, and `molecular_files` reads any of its kind."""
