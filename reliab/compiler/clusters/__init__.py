"""The dynamic parts of a question, cut into *clusters* that each become one small Markov chain.

A cluster is a set of dynamic gates, rules and basic events that act on each other. The rest of the model sees it only
through its *outputs*, whose joint distribution is one variable with many states in the graph.

`plan.py` decides what goes into a cluster and what its outputs are. `building.py` turns those terms into the `elements`
of the cluster, with numbers from `lives.py`, and `like_parts.py` finds the events that need only be counted.
"""
