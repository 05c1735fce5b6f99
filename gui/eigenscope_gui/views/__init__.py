"""The middle of the window: what an analysis shows, around its figure."""
