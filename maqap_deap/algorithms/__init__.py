"""The evolutionary loops, and the names by which users choose them."""
