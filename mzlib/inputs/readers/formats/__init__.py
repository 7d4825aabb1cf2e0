"""A reader for each file format. Each lists the variables of a file without loading them."""
