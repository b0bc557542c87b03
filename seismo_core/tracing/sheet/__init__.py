"""Every drum line of a sheet, without a click.

Its thresholds were tuned on the reference data's three real sheets and five drums: run `benchmarks/sheets.py` after a
change.
"""
