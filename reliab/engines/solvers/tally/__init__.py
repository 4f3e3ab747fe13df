"""The `tally` engine: a wide vote whose inputs share causes, such as servers in racks in zones.

It finds the distribution of the number of true inputs by recursive conditioning (Darwiche, 2001). Inputs that share
nothing are counted apart, and their counts are added. Where they share causes, the most shared one is fixed in each of
its states in turn, after which they fall apart further. In a hierarchy that takes one step for each level.

| File | Its job |
|---|---|
| `cut.py` | Cuts a module into what is counted and the rest, which another engine solves |
| `logic.py` | Writes what is counted as plain gates over independent variables |
| `tasks.py`, `planner.py` | Fix causes and split inputs, from the structure alone, to make a plan |
| `plans.py` | The steps of a plan, and what they cost |
| `passes.py`, `counts.py` | Run a plan on numbers, forward and back |
| `solver.py` | Puts these together |
"""
