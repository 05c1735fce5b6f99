"""The Data and Options docks."""
