"""The parts of the tuner: what to price, at what price, and how to spend the reads."""
