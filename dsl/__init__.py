"""The language: text in, a checked and frozen syntax tree out."""
