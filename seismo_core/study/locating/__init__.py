"""A study's readings and picks, located."""
