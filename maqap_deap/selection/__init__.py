"""Choosing survivors and parents, for any problem. Inside this folder, all costs are minimised."""
