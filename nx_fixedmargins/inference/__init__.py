"""From values and weights to estimates, p-values and counts."""
