"""Crossovers, mutation and local search for permutations."""
