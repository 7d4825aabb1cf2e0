"""What the files in `systems/` share to build a `Problem`."""
