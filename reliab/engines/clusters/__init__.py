"""A cluster of dynamic gates as a Markov chain. `process.py` is the way in.

`layout.py` says how a state is stored, and `propagation.py` and `claiming.py` how one change passes through the gates.
`moves.py` lists the changes that can come next, and `exploration.py` follows them to all states. `instants.py` then
removes the states in which no time passes, and sees that no order which is left open changes the outputs. So far all is
structure. `transient.py` puts in the numbers, `sequences.py` finds the orders of failure that matter, and
`isolation.py` makes the cluster in which one of those is all that can happen.
"""
