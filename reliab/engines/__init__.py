"""From modules to numbers, and the choice among the ways to get them."""
