"""An aircraft's figures, read from its `aircraft` block."""
