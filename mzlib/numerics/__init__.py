"""Steppers, exponentials, differences and compilation. Nothing here knows of Mori-Zwanzig."""
