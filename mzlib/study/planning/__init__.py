"""What a study needs built, what it will cost, and what is out of date."""
