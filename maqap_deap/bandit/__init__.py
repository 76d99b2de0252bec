"""A `mate` that learns which crossover to use. Knows nothing of the QAP."""
