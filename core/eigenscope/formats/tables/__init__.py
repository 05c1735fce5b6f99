"""Text tables of any layout: xvg, CSV, and the output of other simulation programs."""
