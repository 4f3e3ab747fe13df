"""The checker: every fault of a draft, found in one pass."""
