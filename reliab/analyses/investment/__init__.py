"""Where to spend a budget so that a target is least probable."""
