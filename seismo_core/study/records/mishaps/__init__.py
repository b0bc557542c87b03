"""Checks of a traced record against itself and against what the user typed. They change nothing unasked."""
