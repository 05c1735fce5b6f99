"""Which atoms are analysed in each run, and how their frames are made whole and fitted."""
