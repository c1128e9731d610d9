"""Why a ULD stays behind, and why there is no plan."""
