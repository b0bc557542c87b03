"""The route of one pen through the strokes, and where it may be wrong.

Its costs were tuned on the reference data's real crops and drawn sheets: run `benchmarks/tracing.py` after a change.
"""
