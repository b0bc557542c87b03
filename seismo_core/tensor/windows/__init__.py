"""Large or distant earthquakes: each wave in a window of its own, and all the sources that fit them.

The windows and their shifts follow Zhu and Helmberger (1996). The bands, priors, weights and limits in this package
were tuned on the seven earthquakes of `benchmarks/large_events.py`; `training/window_errors.py` fits `ModelErrors`.
"""
