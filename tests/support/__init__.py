"""Helpers for the tests, the benchmarks and the screenshot script."""
