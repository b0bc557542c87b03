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
"""The amplitude in an octave is its median over this number of cycles. A step in the baseline is shorter."""
_MIN_SPANS = 4
"""An octave is tested only if the record is this many times longer than those cycles."""
_SUSTAINED, _PULSE = 4.0, 25.0
"""Noise does not exceed its usual amplitude by these factors.

The first applies to the median over `_CYCLES` cycles, and the second to any single moment.
"""
_USUAL_PERCENT = 25
_LEAD_S = 10.0
"""A record that begins at least this long before P would show the earthquake's onset."""
_SMALL_MM = 0.5
"""A trace that begins during an earthquake shows no onset, but its rms on the paper is larger than this."""


def silent_records(site: Site, memo: Memo) -> dict[str, Notice]:
    """Return a notice for each record that shows no earthquake, by the record's key."""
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
    """Whether the amplitude is about constant in time, in every octave. A very short record gives False."""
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
    """Return the envelope in the octave around a frequency, which is given in cycles per sample."""
    sections = scipy.signal.butter(2, 2 * cycles * np.array([0.5**0.5, 2**0.5]), "bandpass", output="sos")
    return np.abs(
        scipy.signal.hilbert(scipy.signal.sosfiltfilt(sections, samples), scipy.fft.next_fast_len(len(samples)))
    )[: len(samples)]
