"""Planning for aircraft with fixed positions."""
