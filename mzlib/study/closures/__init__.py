"""Closed models: calibrated, tried on unseen runs and ranked."""
