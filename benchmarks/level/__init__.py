"""Whether every claim holds its level, or is warned of, on designs that are drawn at random."""
