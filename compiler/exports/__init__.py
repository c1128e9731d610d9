"""Models and QUBOs in the formats that other tools read."""
