"""Fleets: the exact chain, the stock-and-flow simulation, and how many units are enough."""
