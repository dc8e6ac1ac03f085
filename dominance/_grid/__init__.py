"""`DominanceGrid`: a comparison for each outcome, subgroup and group, judged together."""
