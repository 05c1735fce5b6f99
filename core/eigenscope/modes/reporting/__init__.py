"""What several tabs show or save alike."""
