"""One loop a file, and `solve`, which runs any of them."""
