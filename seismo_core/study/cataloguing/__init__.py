"""A study's catalogue: its files and its own events, made homogeneous and tested for completeness."""
