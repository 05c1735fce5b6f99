"""Files that name atoms or groups of them."""
