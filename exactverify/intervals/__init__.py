"""Confidence intervals: their methods, and how limits are found."""
