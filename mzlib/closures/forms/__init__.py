"""The kinds of `Reduced` that cost less than the whole right-hand side."""
