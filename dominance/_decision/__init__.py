"""From a statistic and its draws to a decision, written once."""
