"""Who survives. Knows nothing of the QAP; costs are always minimised."""
