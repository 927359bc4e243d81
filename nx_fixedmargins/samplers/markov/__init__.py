"""Reversible Markov chains."""
