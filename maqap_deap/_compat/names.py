"""Names that keep a meaning from an earlier release."""

# This name asks for our permutation crossovers. On a Problem with other individuals, release 0.2
# could not tell it from no name at all, and ran the problem's own crossover.
NAME_THAT_RUNS_ON_ANY_PROBLEM = "nsga3-ts"
