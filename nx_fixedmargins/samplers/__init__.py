"""Ways to fill batches with members of a space."""
