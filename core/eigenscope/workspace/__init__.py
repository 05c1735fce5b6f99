"""The user's work as a whole: open documents, project files, pasted commands and the export of everything."""
