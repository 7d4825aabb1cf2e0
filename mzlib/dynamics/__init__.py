"""Systems, splits and full-order runs."""
