"""One sheet from scans of its parts: finding how they overlap, and writing them as one picture."""
