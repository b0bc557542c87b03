"""A study's focal mechanisms, and the stress that they imply."""
