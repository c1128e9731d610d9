"""From a checked program and its data to a ground model, a QUBO and their exports.

Read `model`, the ground model, first. Then, with each pass's folder of workings in brackets:

To the model    scope → grounding (evaluation/)
To a QUBO       passes, which runs these in turn and returns a `qubo`:
                presolve (presolving/) → rounding → bits → energy → reduction
                → encode (encodings/) → weigh (weighing/) → hamiltonian
                → size → exactness → lower (lowering/)
To solvers      linearise → linear_program → exports/; structure, for searches
To people       explain (explaining/), explain_latex
Shared          arithmetic, on polynomials; box, on their bounds
"""
