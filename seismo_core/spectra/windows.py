"""Cutting a window from a record, and what can be wrong with one."""

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.notices import Notice
from seismo_core.waveform import Waveform

Span = tuple[float, float]
"""Start and end, in s after a record's first sample."""

_MIN_SAMPLES = 8
_NOTABLE_S = 0.05
"""A shorter interpolated time gets no warning, because a window that only touches a gap loses nothing."""
_MAX_FILLED_SHARE = 0.1


def indices(waveform: Waveform, span: Span, name: str = "window") -> slice:
    start, end = span
    if not end > start:
        raise InputError(f"The {name} must end after it starts; it is {start:g} to {end:g} s.")
    if start < -waveform.delta_s or end > waveform.duration_s + 1.001 * waveform.delta_s:
        raise InputError(
            f"The {name}, {start:.6g} to {end:.6g} s, is outside the record, which lasts {waveform.duration_s:.6g} s."
        )
    part = slice(max(round(start / waveform.delta_s), 0), min(round(end / waveform.delta_s) + 1, len(waveform.samples)))
    if part.stop - part.start < _MIN_SAMPLES:
        raise InputError(f"The {name} holds fewer than {_MIN_SAMPLES} samples. Make it longer.")
    return part


def check_gaps(waveform: Waveform, span: Span, name: str = "window") -> list[Notice]:
    """Refuse a window that crosses a gap.

    Time marks, which every longer window holds, and short holes only give a warning, unless they fill too much of it.
    """
    inside = [gap for gap in waveform.gaps if gap.start_s < span[1] and gap.end_s > span[0]]
    filled_s = sum(min(gap.end_s, span[1]) - max(gap.start_s, span[0]) for gap in inside)
    for gap in inside:
        if gap.cause not in ("time mark", "short hole") or filled_s > _MAX_FILLED_SHARE * (span[1] - span[0]):
            text = f"The {name} crosses a gap ({gap.cause}) from {gap.start_s:.1f} to {gap.end_s:.1f} s. Move it."
            raise InputError(text, code="gap-in-window", setting="windows")
    where = "in short holes" if any(gap.cause == "short hole" for gap in inside) else "under time marks"
    text = f"The {name} has {filled_s:.1f} s without a trace, {where}. That time is interpolated."
    return [Notice("filled-in", text)] if filled_s >= _NOTABLE_S else []


def clipped_within(waveform: Waveform, span: Span) -> bool:
    """Whether a span holds a part that is marked as clipped, or that looks clipped."""
    first, last = (max(round(time / waveform.delta_s), 0) for time in span)
    marked = any(start <= span[1] and end >= span[0] for start, end in waveform.clipped)
    return marked or is_clipped(waveform.samples[first : last + 1])


def is_clipped(samples: Array) -> bool:
    """Whether the largest positive or negative deflection has a flat top.

    A rounded peak stays within 2 % of its top for a third of the time that it stays within 20 %. For a clipped peak,
    the two times are nearly equal.
    """
    if len(samples) == 0:
        return False
    centred = samples - np.median(samples)
    steps = np.diff(np.unique(centred))
    if len(steps) == 0 or np.ptp(centred) < 60 * steps.min():  # a few counts make flat tops by chance
        return False
    for deflection in (centred, -centred):
        top = deflection.max()
        if top < 0.5 * np.abs(centred).max() or top == 0:
            continue
        at_top, near_top = np.sum(deflection >= 0.98 * top), np.sum(deflection >= 0.8 * top)
        if (at_top >= 6 and at_top > 0.62 * near_top) or (np.sum(deflection == top) >= 5 and at_top > 0.45 * near_top):
            return True
    return False


def quietest_before(waveform: Waveform, span: Span) -> Span | None:
    """A noise window as long as `span`, or at least a quarter of that, where the record before it is quietest."""
    end = span[0] - 0.05 * (span[1] - span[0])
    length = min(span[1] - span[0], end)
    if length < max((span[1] - span[0]) / 4, (_MIN_SAMPLES + 1) * waveform.delta_s):
        return None
    spans = [(float(start), float(start + length)) for start in np.linspace(0, end - length, 12)]
    whole = [
        span
        for span in spans
        if all(g.cause == "time mark" or g.end_s < span[0] or g.start_s > span[1] for g in waveform.gaps)
    ]
    return min(whole, key=lambda span: np.std(waveform.samples[indices(waveform, span)]), default=None)
