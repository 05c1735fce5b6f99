"""What an analysis is, what it gives, and the document that shows it."""
