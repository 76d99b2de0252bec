"""Indicators and statistics: arrays and frames in and out."""
