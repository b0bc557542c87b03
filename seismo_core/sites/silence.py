"""Records that hold no earthquake. Their noise would otherwise be measured as if it were one."""

from functools import partial

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.sites.site import Site
from seismo_core.waveform import Waveform

_CYCLES = 5
"""The size of the motion in an octave is its median over so many cycles. A step of the rest line is shorter."""
_MIN_SPANS = 4
"""A record must hold so many times that, for an octave to count."""
_SUSTAINED, _PULSE = 4.0, 25.0
"""Over its usual size, noise does not reach the first for that long, nor the second for a moment."""
_USUAL_PERCENT = 25
_LEAD_S = 10.0
"""A record that begins so long before P would show the earthquake's rise."""
_SMALL_MM = 0.5
"""A trace from amid an earthquake has no rise. On paper it is larger than this, as an rms."""


def silent_records(site: Site, memo: Memo) -> dict[str, Notice]:
    """By key, each with the words for it."""
    found = {}
    for record in site.records:
        waveform, arrival = record.waveform, record.picks.get("P") or site.predicted.get("P")
        would_rise = arrival is not None and record.seconds(arrival) > _LEAD_S
        can_tell = would_rise or (waveform.unit == "mm" and waveform.samples.std() < _SMALL_MM)
        if can_tell and memo.get(("steady", record.key), record.inputs, partial(is_steady, waveform)):
            text = "The record shows no earthquake: nothing in it stands above its noise."
            found[record.key] = Notice("no-earthquake", text, "error", setting="samples")
    return found


def is_steady(waveform: Waveform) -> bool:
    """Whether its size is about the same throughout, in every octave. A very short record is not called so."""
    samples = scipy.signal.detrend(waveform.samples)
    cycles, judged = 0.25, False
    while len(samples) * cycles > _CYCLES * _MIN_SPANS:
        sizes = _envelope(samples, cycles)
        usual = np.percentile(sizes, _USUAL_PERCENT)
        held = scipy.ndimage.median_filter(sizes, round(_CYCLES / cycles), mode="reflect")
        if held.max() > _SUSTAINED * np.percentile(held, _USUAL_PERCENT) or sizes.max() > _PULSE * usual:
            return False
        samples, judged = scipy.signal.resample_poly(samples, 1, 2, padtype="line"), True
    return judged


def _envelope(samples: Array, cycles: float) -> Array:
    """In the octave about a frequency, which is given in cycles per sample."""
    sections = scipy.signal.butter(2, 2 * cycles * np.array([0.5**0.5, 2**0.5]), "bandpass", output="sos")
    return np.abs(
        scipy.signal.hilbert(scipy.signal.sosfiltfilt(sections, samples), scipy.fft.next_fast_len(len(samples)))
    )[: len(samples)]
