"""The built-in aircraft and the stages they share."""
