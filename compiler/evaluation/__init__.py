"""The workings of grounding, which takes all the bindings of a loop at once, as a `frame`.

`evaluator` gives the values of a constant expression, and `expansion` the polynomials of one that
holds variables.
"""
