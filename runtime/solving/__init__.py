"""From a ground model to a checked answer, through any back end."""
