"""From a Hamiltonian to a dimod BQM."""
