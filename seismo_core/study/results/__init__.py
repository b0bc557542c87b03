"""Results that the user has kept, and published ones, side by side."""
