"""Questions put to a model, written against the engines."""
