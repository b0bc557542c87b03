"""The route of one pen through the strokes, and where it may be wrong."""
