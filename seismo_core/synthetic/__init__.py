"""Computed sheets with a known truth, for the demo, the tests and the benchmarks."""

__all__: list[str] = []
