"""Judges stored results: indicators, statistics, plots and the report."""
