"""From a model and a query to one simplified graph, split into independent modules."""
