"""From kernels to the memory, its length, and how far to trust both."""
