"""The check that a candidate is nowhere much worse than a baseline."""
