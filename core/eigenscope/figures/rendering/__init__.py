"""A molecule as pixels: the one renderer of the screen, of print and of animations."""
