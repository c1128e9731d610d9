"""The stages as models: their answers, their bound, and the cuts that failures add to them."""
