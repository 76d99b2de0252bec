"""Carrying runs out on worker processes, and storing them."""
