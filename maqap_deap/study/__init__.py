"""Plans, runs and stores many runs."""
