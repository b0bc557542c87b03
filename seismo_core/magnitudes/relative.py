"""Mw against a modern earthquake at the same place.

Both earthquakes' waves took the same path. At periods beyond both source corners, therefore,
Mw = Mw_modern + 2/3 log10(A_old / A_modern), where the modern record is passed through the old instrument.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.earth.sphere import separation_km
from seismo_core.instruments.removal import damping_warnings
from seismo_core.magnitudes.means import Mean, mean_of, outliers, with_shared_error
from seismo_core.magnitudes.record_pairs import Overlay, overlay_of, partner_of
from seismo_core.notices import Notice, merged
from seismo_core.sites.site import Site, SiteRecord
from seismo_core.tensor.windows.scaling import half_duration_s, source_spectrum

MIN_CORRELATION = 0.6
"""Below this correlation, two waveforms differ too much. Nine in ten pairs from different paths stay below 0.5."""
_REVERSED_BY = 0.05
"""A component counts as reversed if changing its sign raises the correlation by this much."""
_MIN_OVER_NOISE = 3.0
"""A period needs this signal-to-noise ratio. Noise then adds at most 5 % to the amplitude."""
_MIN_BAND_CORRELATION = 0.5
_CORNER_HALF_DURATIONS = 4.0
"""A period is beyond the corner if it is at least this number of usual half durations of the larger earthquake."""
_STATION_ERROR = 0.1
"""The standard deviation of one station's Mw: 30 % in its gain, and a little for its site."""
_SHARED_ERROR, _UNLIKE_ERROR = 0.07, 0.35
"""These are standard deviations in Mw that all stations share.

The first is the error of the modern Mw. The second, times (1 - correlation), allows for a different mechanism or depth.
Both are estimates, since we have no real pairs of earthquakes to measure them on.
"""
_MAX_DIFFERENCE, _LARGE_DIFFERENCE, _LARGEST_MW = 2.5, 1.5, 9.7
"""A difference in Mw above `_MAX_DIFFERENCE` is refused, and one above `_LARGE_DIFFERENCE` gets a warning.

An Mw above `_LARGEST_MW` is refused too. A factor of a thousand in amplitude, as between nm and µm, is a difference of
2.
"""


@dataclass(frozen=True, eq=False)
class Match:
    """How an old record compares with a modern one."""

    overlay: Overlay
    ratios: Array
    is_used: Array
    """`ratios` and `is_used` have one entry for each of the overlay's periods."""
    band_s: tuple[float, float]
    correlation: float
    """It is negative if the old record is reversed."""
    shift_s: float
    mw: float
    corner_mw: float
    """The Mw that the ratio gives if both earthquakes have the usual durations. It differs from
    `mw` at short periods.
    """

    @property
    def ratio(self) -> float:
        return float(np.median(self.ratios[self.is_used]))

    def traces(self) -> tuple[Array, Array, Array]:
        """Return the times, the old record, and the modern record shifted and scaled to match. No sign is changed."""
        times_s = self.overlay.times_s
        old, modern = self.overlay.filtered(*self.band_s)
        return times_s, old, self.ratio * np.interp(times_s - self.shift_s, times_s, modern, 0, 0)


@dataclass(frozen=True, eq=False)
class RecordPair:
    key: str
    station: str
    component: str
    unit: str
    modern_station: str = ""
    apart_km: float | None = None
    match: Match | None = None
    included: bool = False
    notes: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class RelativeMw:
    pairs: tuple[RecordPair, ...]
    mw: Mean | None
    notices: tuple[Notice, ...]
    """If there is no Mw, the first notice says why."""


def relative_mw(
    old: Sequence[Site],
    modern: Sequence[Site],
    modern_mw: float,
    chosen: Mapping[str, bool],
    progress: Progress = no_progress,
) -> RelativeMw:
    """`chosen` has the records, by key, that the user has included or left out. Both origin times must be known."""
    pairs = []
    for number, site in enumerate(old):
        progress(number / len(old))
        pairs += [_pair(site, record, modern, modern_mw) for record in site.records]
        pairs += [
            RecordPair(key, site.name, site.names[key], "", notes=(Notice("not-ready", cause),))
            for key, cause in site.unready.items()
        ]
    pairs = _judged(pairs, chosen)
    used = [(pair.station, pair.match) for pair in pairs if pair.included and pair.match]
    notices = merged(note.about(f"{pair.station} {pair.component}") for pair in pairs for note in pair.notes)
    is_alike = [
        abs(pair.match.correlation) >= MIN_CORRELATION for pair in pairs if pair.match and chosen.get(pair.key, True)
    ]
    if 2 * sum(is_alike) < len(is_alike):
        text = (
            "Most pairs differ too much. The mechanisms, the depths or the places probably differ, or an origin time "
            "is wrong. To use the other pairs all the same, tick one of them."
        )
        notices.insert(0, Notice("earthquakes-differ", text, "serious"))
        used = used if any(chosen.values()) else []
    elif not used:
        notices.insert(0, Notice("no-pairs", "No pair of records could be compared.", "serious"))
    if not used:
        return RelativeMw(tuple(replace(pair, included=False) for pair in pairs), None, tuple(notices))
    stations, matches = zip(*used, strict=True)
    mean = mean_of([match.mw for match in matches], [1.645 * _STATION_ERROR] * len(used), stations)
    unlike = 1 - float(np.median([abs(match.correlation) for match in matches]))
    mean = with_shared_error(mean, math.hypot(_SHARED_ERROR, _UNLIKE_ERROR * unlike))
    bias = float(np.median([match.corner_mw - match.mw for match in matches]))
    mean = replace(mean, low=mean.low + min(bias, 0), high=mean.high + max(bias, 0))
    if abs(bias) > _STATION_ERROR:
        text = (
            "The usable periods are not beyond the larger earthquake's corner, so the difference in Mw comes out too "
            f"small. With the usual durations, Mw would be {mean.value + bias:.2f}. The interval allows for that."
        )
        notices.insert(0, Notice("short-periods", text, "serious"))
    if abs(mean.value - modern_mw) > _LARGE_DIFFERENCE:
        text = (
            f"The amplitudes differ by a factor of {10 ** (1.5 * abs(mean.value - modern_mw)):.0f}. Check the units "
            "and the "
            "gains. If those are right, a modern earthquake of a more similar size gives a safer result."
        )
        notices.insert(0, Notice("implausible-ratio", text, "serious", setting="unit"))
    return RelativeMw(tuple(pairs), mean, tuple(notices))


def _pair(site: Site, record: SiteRecord, modern: Sequence[Site], modern_mw: float) -> RecordPair:
    pair = RecordPair(record.key, site.name, record.name, record.waveform.unit)
    try:
        partner, parts = partner_of(site, record, modern)
        assert site.position and partner.position
        pair = replace(pair, modern_station=partner.name, apart_km=separation_km(site.position, partner.position))
        match = _match(overlay_of(site, record, partner, parts), modern_mw)
    except InputError as error:
        return replace(pair, notes=(error.notice,))
    notes = damping_warnings(record.instrument.response())
    if abs(match.correlation) < MIN_CORRELATION:
        notes.append(Notice("waveforms-differ", "The waveforms differ too much."))
    elif match.correlation < 0:
        text = "It matches the modern record only with its sign changed, so one of the two is probably reversed."
        notes.append(Notice("reversed-component", text, "serious", setting="station"))
    return replace(pair, match=match, notes=tuple(notes))


def _match(overlay: Overlay, modern_mw: float) -> Match:
    periods_s, ratios = overlay.periods_s, overlay.ratios()
    is_clear = overlay.over_noise() >= _MIN_OVER_NOISE
    is_alike = [np.abs(overlay.correlations(period, period)[1]).max() >= _MIN_BAND_CORRELATION for period in periods_s]
    is_clear = is_clear & is_alike if np.any(is_clear & is_alike) else is_clear
    if not is_clear.any():
        raise InputError("The old record does not stand above its noise.", code="no-signal")
    mw, is_used = modern_mw, is_clear
    for _ in range(2):  # the corner depends on the result
        corner_s = _CORNER_HALF_DURATIONS * _half_duration_s(max(mw, modern_mw))
        is_used = is_clear & (periods_s >= min(corner_s, periods_s[is_clear][-2:][0]))
        mw = modern_mw + 2 / 3 * math.log10(np.median(ratios[is_used]))
        if abs(mw - modern_mw) > _MAX_DIFFERENCE or mw > _LARGEST_MW:
            text = (
                f"The amplitudes differ by a factor of {10 ** (1.5 * abs(mw - modern_mw)):.1g}. Check the units and "
                "the gains."
            )
            raise InputError(text, code="implausible-ratio", setting="unit")
    band_s = (float(periods_s[is_used][0]) / 2, float(periods_s[is_used][-1]))
    shifts_s, correlations = overlay.correlations(*band_s)
    is_reversed = -correlations.min() > correlations.max() + _REVERSED_BY
    best = correlations.argmin() if is_reversed else correlations.argmax()
    corner_mw = _with_corners(mw, modern_mw, float(np.median(periods_s[is_used])))
    return Match(overlay, ratios, is_used, band_s, float(correlations[best]), float(shifts_s[best]), mw, corner_mw)


def _half_duration_s(mw: float) -> float:
    return half_duration_s(10 ** (1.5 * mw + 9.1))


def _with_corners(mw: float, modern_mw: float, period_s: float) -> float:
    """The Mw whose usual source spectrum gives the measured ratio at this period."""
    trials = np.linspace(mw - 1.5, mw + 1.5, 61)
    *levels, modern = (source_spectrum(np.array(1 / period_s), _half_duration_s(each)) for each in (*trials, modern_mw))
    return float(np.interp(mw, np.maximum.accumulate(trials + 2 / 3 * np.log10(np.array(levels) / modern)), trials))


def _judged(pairs: Sequence[RecordPair], chosen: Mapping[str, bool]) -> list[RecordPair]:
    alike = {
        pair.key: pair.match.mw
        for pair in pairs
        if pair.match and abs(pair.match.correlation) >= MIN_CORRELATION and chosen.get(pair.key, True)
    }
    strays = {key for key, is_stray in zip(alike, outliers(list(alike.values())), strict=True) if is_stray}
    stray = Notice("outlier", "It is far from the other records. Check its gain.", setting="instrument")
    return [
        replace(
            pair,
            included=pair.match is not None and chosen.get(pair.key, pair.key in alike and pair.key not in strays),
            notes=(*pair.notes, stray) if pair.key in strays else pair.notes,
        )
        for pair in pairs
    ]
