"""Results as tables, QuakeML and a self-contained HTML page."""
