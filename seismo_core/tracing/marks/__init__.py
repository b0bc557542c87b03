"""The time marks of traced lines.

The thresholds were tuned on the reference data's real and drawn sheets; `benchmarks/tracing.py` counts the marks found.
"""
