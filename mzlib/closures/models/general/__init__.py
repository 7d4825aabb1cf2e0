"""Models of any system."""
