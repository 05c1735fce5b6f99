"""Whether a run is steady and long enough, and the error of its mean."""
