"""The grammar, and the steps from text to syntax tree."""
