"""The finite-sample corrections. `rules.py` lists them all, and combines them."""
