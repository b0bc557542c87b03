"""Where stations stand, and which instruments they had."""
