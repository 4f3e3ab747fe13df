"""Components and repetition, written out as ordinary definitions before a model is checked. No engine knows of them.

`statements` has what the reader makes of `component`, `part`, `for` and indexed names. `survey` checks the components
by themselves. `expansion` then visits each use and each turn of a loop, with a `scopes.Scope` that says what names
mean there, and `copying` copies the statements into it. Bounds and indices get their values from `constants`.

A copy has plain text for its name, such as `zone[2].rack[3].out[7]`. A `[*]` is left until every name is known, those
of data tables too. Then `patterns` puts in the names that `matching` finds.
"""
