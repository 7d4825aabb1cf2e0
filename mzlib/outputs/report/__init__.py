"""One page with all that a run has built."""
