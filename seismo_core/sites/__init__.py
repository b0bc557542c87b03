"""An event's stations with their records: what the analyses of waveforms take."""
