"""The standard problems: generated permutation problems with names such as "tsp60"."""
