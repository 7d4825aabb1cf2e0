"""Models with auxiliary variables, for the systems that have baselines of that size."""
