"""Crossovers and a mutation for permutations."""
