"""Models of a system that is projected onto a basis, or onto some of its variables."""
