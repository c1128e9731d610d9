"""The steps of presolve."""
