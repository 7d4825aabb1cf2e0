"""The user's arrays, formulas and functions."""
