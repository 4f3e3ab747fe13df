"""The `.rel` language: text to located statements."""
