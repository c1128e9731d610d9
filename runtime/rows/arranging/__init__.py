"""Rows, their order along a deck and their stations: what the positioning plugins work with."""
