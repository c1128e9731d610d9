"""Laying a parse tree out as text."""
