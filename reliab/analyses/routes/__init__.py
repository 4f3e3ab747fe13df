"""Routes through a network, by time and by availability."""
