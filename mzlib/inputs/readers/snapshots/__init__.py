"""Snapshots of a run, from a file in whatever layout it was saved."""
