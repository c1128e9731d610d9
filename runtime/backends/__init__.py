"""Samplers and solvers, one a file, imported only when named."""
