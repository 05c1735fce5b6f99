"""From the settings to the sets that an analysis works on."""
