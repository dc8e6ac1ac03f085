"""The tests, one a file, and the fit that they share."""
