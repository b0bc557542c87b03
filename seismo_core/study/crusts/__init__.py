"""A study's crust, from its waveforms or its travel times."""
