"""One module for each tab, named by its key: its stages, its `_report` and its `ANALYSIS`."""
