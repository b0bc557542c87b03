"""The view of a scan, and what is drawn over it."""
