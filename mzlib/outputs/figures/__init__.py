"""Pictures of results. They read result files and compute nothing that is not in them."""
