"""Formulas that turn engineering figures into probabilities."""
