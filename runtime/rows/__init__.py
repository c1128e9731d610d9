"""Planning for aircraft that are loaded in rows."""
