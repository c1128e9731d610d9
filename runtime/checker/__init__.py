"""The judge of every plan. It shares no code with the planners."""
