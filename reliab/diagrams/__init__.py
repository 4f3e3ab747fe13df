"""Pictures of models: fault trees, Bayesian networks, block diagrams, defenses, event trees, networks and chains.

`drawing` is the way in, and takes a picture through these steps:

1. `outline` chooses the variables to show. It starts from `roots`, takes copies once by `likeness`, and gets the
   rules and the rivals for its spares from `surroundings`.
2. `probabilities` solves for the numbers to print beside them. `staging` puts both into a `Scene`.
3. A module named `*_panel` or `*_panels` turns each part of the scene into a `canvas.Panel` of placed boxes and lines.
4. `page` puts the panels and the `caption` together as DOT, and `backend` has Graphviz render that.

A picture of the Markov chains behind dynamic gates needs no scene, and takes its panels from `chain_panel`.
Nor does a bow-tie, which is in `bow_tie`. The package `paging` takes a whole scene to sheets of paper.

Lengths are in points, and y grows downward.
"""
