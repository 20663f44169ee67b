"""The parts of the Model page."""

VIEW = "model"
"""The key of the page's graph view."""
