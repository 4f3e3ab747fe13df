"""The language server, `reliab lsp`.

The server's own process only speaks the protocol (`server`, `checking`). Whatever reads a model is a function of a
`Snapshot` of the open texts, and runs in a process that can be killed (`pool`, `worker`).

Faults and numbers come from the loader and the engines, as for any command (`faults`, `numbers`). Names are found by
an index that also reads half-typed text (`syntax`, `indexing`, `lookup`). No number rests on that index, and a rename
that it proposes is made only if the loader finds the same model as before (`renaming`, `sameness`).
"""
