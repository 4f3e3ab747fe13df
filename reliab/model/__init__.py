"""Frozen definitions, the checks that they must pass, and their arithmetic. No I/O and no solving."""
