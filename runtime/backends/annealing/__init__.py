"""The parts of `anneal`, our own compiled annealer. Start at `search.Search`.

A model is tightened (`tightening`), read as items with options (`menu`), priced by its relaxation
(`fixing`) and laid out in arrays (`tables`). `search` then runs rounds of the compiled `kernel`, at
`temperatures` from the model's own scales. A BQM takes the short way, through `bqm`. Both kernels
draw from `metropolis`, and `native` compiles and runs them.
"""
