"""The record section of a study's events."""
