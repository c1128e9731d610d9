"""An aircraft's figures, read from its `aircraft` block. Start at `figures`, the result.

`building` gets there: `records` evaluates the blocks, `mistakes` and `balance` check them, and
`provenance` lists what is assumed. `pipeline` reads the `pipeline` block.
"""
