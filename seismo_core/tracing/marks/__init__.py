"""The time marks of traced lines."""
