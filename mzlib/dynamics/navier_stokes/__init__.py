"""Incompressible flow in a periodic box, in two or three dimensions."""
