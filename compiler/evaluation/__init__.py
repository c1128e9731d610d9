"""Constant expressions, evaluated a column at a time over all the bindings of a loop."""
