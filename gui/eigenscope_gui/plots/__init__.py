"""Drawing a figure live: pyqtgraph for panels, and a software renderer for 3D."""
