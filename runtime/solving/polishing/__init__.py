"""The local searches that polish an answer on the ground model."""
