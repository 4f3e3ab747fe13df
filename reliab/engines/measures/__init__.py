"""Frequencies, mean times, averages, peaks and long runs, from what the processes of a model state."""
