"""Crossovers and mutations for permutations."""
