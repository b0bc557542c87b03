"""What is on the paper: the ink apart from paper and ruling, and the pen strokes in it."""
