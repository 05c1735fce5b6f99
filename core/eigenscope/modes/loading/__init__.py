"""From the settings to the vectors, atoms and fitted frames that a view works on."""
