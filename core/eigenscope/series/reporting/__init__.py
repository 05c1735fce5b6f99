"""What several tabs show alike."""
