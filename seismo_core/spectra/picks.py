"""Hand picks that follow their spectrum when the record changes."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice
from seismo_core.spectra.settings import CornerPick
from seismo_core.spectra.source import Source
from seismo_core.spectra.spectrum import Spectrum

_SAMPLES = 12
_SAME_SHAPE_DECADES = 0.08
"""If a spectrum's shape changes by less than this across its band, its corner stays the same within 10 %."""
STALE = Notice(
    "stale-pick",
    "The spectrum has changed its shape since the corner was picked. A picked level has moved with the plateau. "
    "Look at the pick again.",
    "serious",
    setting="windows",
)


def seen_on(pick: CornerPick, spectrum: Spectrum) -> CornerPick:
    """Return the pick with samples of this spectrum stored in it, so that a later change can be detected."""
    frequency = np.geomspace(*spectrum.usable_hz, _SAMPLES)
    return pick.changed(seen=np.column_stack([frequency, _amplitudes(spectrum, frequency)]).tolist())


def _amplitudes(spectrum: Spectrum, frequency_hz: Array) -> Array:
    return np.exp(np.interp(np.log(frequency_hz), np.log(spectrum.frequency_hz), np.log(spectrum.amplitude_m_s)))


def followed(pick: CornerPick, spectrum: Spectrum) -> tuple[CornerPick, bool]:
    """Move the picked level as far as the plateau has moved since the pick. Also say whether the shape changed."""
    if not pick.seen:
        return pick, False
    frequency, before = np.array(pick.seen).T
    changes = np.log10(_amplitudes(spectrum, frequency) / before)
    on_plateau = frequency <= max(pick.corner_hz or np.inf, frequency[0])
    level = pick.level_m_s and pick.level_m_s * 10 ** round(float(changes[on_plateau].mean()), 9)
    return pick.changed(level_m_s=level), bool(np.ptp(changes) > _SAME_SHAPE_DECADES)


def with_pick(source: Source, pick: CornerPick, spectrum: Spectrum) -> Source:
    pick, is_stale = followed(pick, spectrum)
    picked = source.picked(pick.level_m_s, pick.corner_hz, pick.t_star_s, pick.bound)
    return picked.with_notice(STALE) if is_stale else picked
