"""Samples that are not data: NaN, SAC's -12345, or zeros that fill a hole."""

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.formats.placeholders import SAC_UNDEFINED
from seismo_core.notices import Notice
from seismo_core.waveform import Gap
from seismo_core.words import counted

_SHORT_HOLE_S = 3.0
"""A hole up to this long counts as short. The same limit applies to the holes that are bridged in a traced curve."""
_SHORTEST_FILL = 10
"""This many zeros in a row do not occur by chance in a record that is moving."""
_BESIDE = 50
"""A suspect value is compared with this many samples on each side."""


def _runs(mask: Array) -> Array:
    """Rows of the first index of each run, and the index after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _beside(samples: Array, first: int, end: int) -> tuple[Array, Array]:
    return samples[max(first - _BESIDE, 0) : first], samples[end : end + _BESIDE]


def _fillers(samples: Array) -> Array:
    """Which samples are fillers.

    Real counts can pass through -12345, and a quiet record can rest at 0, so a filler must also differ from the samples
    beside it.
    """
    lost = ~np.isfinite(samples)
    for first, end in _runs(samples == SAC_UNDEFINED):
        near = np.concatenate(_beside(samples, first, end))
        near = near[np.isfinite(near) & (near != SAC_UNDEFINED)]
        is_far = not len(near) or abs(np.median(near) - SAC_UNDEFINED) > 2 * np.ptp(near)
        lost[first:end] = is_far
    zeros = _runs(samples == 0)
    for first, end in zeros[np.diff(zeros)[:, 0] >= _SHORTEST_FILL]:
        sides = _beside(samples, first, end)
        lost[first:end] = all(
            len(side) == _BESIDE and np.mean(side == 0) < 0.1 and np.diff(side).any() for side in sides
        )
    return lost


def bridged(samples: Array, delta_s: float, notices: list[Notice]) -> tuple[Array, tuple[Gap, ...]]:
    """The samples with straight lines across their holes, and those holes."""
    lost = _fillers(samples)
    if lost.all():
        raise InputError("none of its samples is a number.")
    if not lost.any():
        return samples, ()
    filled = np.interp(np.arange(len(samples)), np.flatnonzero(~lost), samples[~lost])
    gaps = tuple(
        Gap(
            (first - 1) * delta_s,
            end * delta_s,
            "short hole" if (end - first) * delta_s <= _SHORT_HOLE_S else "no data",
        )
        for first, end in _runs(lost).tolist()
    )
    text = (
        f"It has no data for {lost.sum() * delta_s:.3g} s, in {counted(len(gaps), 'place')}, from "
        f"{gaps[0].start_s:.1f} s."
    )
    notices.append(Notice("holes", text, setting="samples"))
    return filled, gaps
