"""An event's size from all its records and readings."""
