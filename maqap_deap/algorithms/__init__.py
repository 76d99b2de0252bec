"""The loops, one a file, and their names."""
