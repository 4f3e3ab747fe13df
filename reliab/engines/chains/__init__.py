"""Markov chains: general ones on sparse matrices, and the fleet chain by its structure."""
