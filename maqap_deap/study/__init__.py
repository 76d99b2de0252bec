"""Plans, runs, stores and scores many runs."""
