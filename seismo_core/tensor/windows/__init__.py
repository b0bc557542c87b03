"""Large or distant earthquakes: each wave in a window of its own, and all the sources that fit them."""
