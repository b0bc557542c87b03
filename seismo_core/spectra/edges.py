"""Finding the ends of a band where a spectrum falls away, as it does when a record was filtered beforehand.

A filter only takes amplitude away. So the band is narrowed until a source fits inside it, provided that the spectrum
outside lies far below that source.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from seismo_core.basics import Array
from seismo_core.spectra.brune import BruneFit
from seismo_core.spectra.smoothing import PER_DECADE

_STEP = PER_DECADE // 8
_NARROWEST = PER_DECADE
_ALLOWED_DECADES = 0.12
"""A frequency is worth leaving out when it misses the model by more than about this."""
_FAR_BELOW_DECADES = 1.0
"""A filtered end must lie this far below the model. The effects of a site or of the radiation are smaller."""
_MUCH_BETTER = 4.0
"""A narrower band must lower the misfit by this factor.

Leaving out the flank of a site resonance also lowers the misfit, but leaving out a filtered end lowers it far more.
"""
_STEEPEST = (2.0, 5.0)
"""No source spectrum falls more steeply than this towards the low end, and towards the high end.

The slopes are in decades of amplitude for each decade of frequency.
"""


def unfiltered_part(fit: BruneFit, log_amplitudes: Array) -> slice:
    """Return the slice of the fit's frequencies that no filter has lowered. Usually that is all of them."""
    count = len(log_amplitudes)
    if np.abs(fit.residuals(log_amplitudes, fit.fit(log_amplitudes[None]))).max() < _FAR_BELOW_DECADES / 3:
        return slice(0, count)
    firsts = [0, *_edges(log_amplitudes, _STEEPEST[0])]
    ends = [count, *(count - edge for edge in _edges(log_amplitudes[::-1], _STEEPEST[1]))]
    trials = []
    for first, end in product(firsts, ends):
        inside = (np.arange(count) >= first) & (np.arange(count) < end)
        if end - first < min(_NARROWEST, count) or not fit.weights[inside].any():
            continue
        narrow = replace(fit, weights=fit.weights * inside, falloff=fit.falloff or 2.0)
        residuals = narrow.residuals(log_amplitudes, narrow.fit(log_amplitudes[None]))
        if all(-part.min() > _FAR_BELOW_DECADES for part in (residuals[:first], residuals[end:]) if len(part)):
            given_up = ~inside & (residuals < 0)
            cost = np.where(given_up, _ALLOWED_DECADES**2, residuals**2) @ (fit.weights > 0)
            trials.append((float(cost), first, end))
    least, first, end = min(trials)
    if _MUCH_BETTER * least > trials[0][0]:
        return slice(0, count)
    # a filter also lowers the spectrum a little just inside its edge
    return slice(first + _STEP * (first > 0), end - _STEP * (end < count))


def _edges(log_amplitudes: Array, steepest: float) -> list[int]:
    """Find the indices from which the spectrum falls far towards its start, with a slope above `steepest`."""
    edges = []
    for place in range(_STEP, len(log_amplitudes), _STEP):
        falls, decades = log_amplitudes[place] - log_amplitudes[:place], np.arange(place, 0, -1) / PER_DECADE
        if np.any((falls > _FAR_BELOW_DECADES) & (falls > steepest * decades)):
            edges.append(place)
    return edges
