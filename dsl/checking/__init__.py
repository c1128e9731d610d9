"""Checking names, types and units."""
