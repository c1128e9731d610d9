"""The parts of `anneal`, our own compiled annealer."""
