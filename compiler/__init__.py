"""From a checked program and its data to a ground model, a QUBO and their exports."""
