"""Velocity or vorticity on a periodic grid, read one snapshot at a time."""
