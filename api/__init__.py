"""Model, compile and solve cargo loading problems."""
