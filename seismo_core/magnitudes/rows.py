"""The lines of the event table: one for each station, and phase or scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import InputError
from seismo_core.instruments.friction import magnitude_error
from seismo_core.magnitudes import SCALES, Reading, station_magnitude
from seismo_core.magnitudes.formulas import scales_for
from seismo_core.magnitudes.measuring import RecordAmplitude
from seismo_core.magnitudes.spectral import Group
from seismo_core.notices import Notice, as_notice
from seismo_core.sites.site import belong_together
from seismo_core.spectra import Estimate, Source
from seismo_core.spectra.uncertainty import drawn_friction
from seismo_core.tensor.solution import WaveFit

MW = "mw"
TRAIN, SPECTRA = "train", "spectra"
"""These take the place of a phase: the first for the whole wave train, and the second for P and S together."""
FROM_MS = "ms"
FARTHEST_DEG = 100.0
"""Here the shadow of the core begins, and a spectrum of P or S no longer gives the moment."""


@dataclass(frozen=True)
class Row:
    key: str
    """The key of its station, record or reading, a slash, and its phase or scale."""
    scale: str
    """`mw`, or a key of `SCALES`."""
    station: str
    components: str
    distance_deg: float | None
    magnitude: Estimate | None = None
    phase: str = ""
    source: Source | None = None
    reading: Reading | None = None
    amplitudes: tuple[RecordAmplitude, ...] = ()
    waves: tuple[WaveFit, ...] = ()
    manual: bool = False
    has_event_corner: bool = False
    lower_bound: bool = False
    """Whether the record is clipped or cut short."""
    out_of_range: bool = False
    notes: tuple[Notice, ...] = ()
    outlier: bool = False
    included: bool = False
    azimuth_deg: float | None = None
    is_superseded: bool = False
    """Whether another row of the same station is used in its place."""
    correction: float = 0.0
    """The station correction, which is already included in the magnitude."""
    friction_error: float = 0.0
    """The standard deviation that comes from unknown friction. This error has the same sign at every station."""


def corrected(row: Row, corrections: Mapping[str, Mapping[str, float]]) -> Row:
    """Add the station correction to a row. `corrections` is indexed by scale and then by station."""
    if not (row.magnitude and (correction := corrections.get(row.scale, {}).get(row.station))):
        return row
    magnitude = Estimate(*(end + correction for end in (row.magnitude.value, row.magnitude.low, row.magnitude.high)))
    note = Notice("station-correction", f"A station correction of {correction:+.2f} is added.", "info")
    return replace(row, magnitude=magnitude, correction=correction, notes=(*row.notes, note))


def spectral_rows(group: Group) -> list[Row]:
    ray = group.site.known_ray
    rows = []
    for phase, result in group.phases.items():
        source = result.source
        rows.append(
            Row(
                f"{group.key}/{phase}",
                MW,
                group.site.name,
                group.components,
                ray.distance_deg if ray else None,
                source.mw if source else None,
                phase,
                source,
                manual=bool(source and source.manual),
                has_event_corner=bool(source and source.manual and not result.has_own_pick),
                lower_bound=bool(result.spectrum and result.spectrum.clipped),
                out_of_range=bool(ray and ray.distance_deg > FARTHEST_DEG),
                notes=source.warnings if source else (as_notice(result.problem, "error"),),
                friction_error=magnitude_error(result.spectrum.friction_share, "spectrum") if result.spectrum else 0,
            )
        )
    return rows


def reading_rows(key: str, reading: Reading, depth_km: float | None) -> list[Row]:
    rows = []
    for scale in scales_for(reading):
        common = (f"{key}/{scale}", scale, reading.station, f"bulletin, {reading.component}", reading.distance_deg)
        try:
            value, warnings = station_magnitude(scale, reading, depth_km or 0.0)
        except InputError as error:
            rows.append(Row(*common, reading=reading, notes=(error.notice,)))
            continue
        notes = (*warnings, *_assumed(reading))
        if reading.wave != "surface" and depth_km is None:
            notes += (Notice("no-depth", "The depth is not known, and is taken as 0.", setting="event"),)
        rows.append(
            Row(*common, Estimate(value, value, value), reading=reading, out_of_range=bool(warnings), notes=notes)
        )
    return rows


def _assumed(reading: Reading) -> list[Notice]:
    return (
        [Notice("one-horizontal", "One horizontal, times √2, stands for the resultant.", "info")]
        if reading.component == "horizontal" and reading.wave == "surface"
        else []
    )


def amplitude_rows(amplitudes: list[RecordAmplitude]) -> list[Row]:
    """Make the rows of one site. Two perpendicular horizontals give one resultant for Ms, and two values for ML."""
    rows = []
    for scale, formula in SCALES.items():
        measured = [amplitude for amplitude in amplitudes if amplitude.measure == formula.measure]
        level = [amplitude for amplitude in measured if amplitude.record.vertical is False and amplitude.measured]
        paired = scale != "ml" and len(level) == 2 and belong_together([amplitude.record for amplitude in level])
        rest = [[amplitude] for amplitude in measured if not paired or all(amplitude is not other for other in level)]
        rows += [
            replace(_amplitude_row(scale, set_), amplitudes=tuple(set_)) for set_ in ([level] if paired else []) + rest
        ]
    return rows


def _amplitude_row(scale: str, members: list[RecordAmplitude]) -> Row:
    first = members[0]
    ray = members[0].site.known_ray
    names = "+".join(member.record.name for member in members)
    common = (f"{first.record.key}/{scale}", scale, first.site.name, names, ray.distance_deg if ray else None)
    peaks = [member.measured for member in members if member.measured]
    try:
        if not peaks:
            raise InputError(first.problem)
        if first.record.vertical is None:
            text = "The component is not known. Give a channel code that ends in Z, N or E, or an azimuth."
            raise InputError(text, code="no-direction", setting="station")
        sizes = np.array([measured.amplitude_um for measured in peaks])
        reading = Reading.checked(
            station=first.site.name,
            wave=SCALES[scale].wave,
            component="resultant" if len(members) == 2 else "vertical" if first.record.vertical else "horizontal",
            amplitude_um=math.hypot(*sizes),
            period_s=np.average([measured.period_s for measured in peaks], weights=sizes),
            distance_deg=first.site.ray.distance_deg,
        )
        value, warnings = station_magnitude(scale, reading, first.site.ray.depth_km)
    except InputError as error:
        return Row(*common, notes=(error.notice,))
    draws = [member.draws() for member in members]
    ratios = np.sqrt(np.average([amplitude**2 for amplitude, _ in draws], axis=0, weights=sizes**2))
    ratios = ratios if scale in ("gutenberg", "ml") else ratios / draws[0][1]
    notes = (
        *warnings,
        *dict.fromkeys(note for measured in peaks for note in measured.warnings),
        *_assumed(reading),
    )
    friction = magnitude_error(min(measured.friction_share for measured in peaks), "amplitude")
    return Row(
        *common,
        Estimate.about(value, value + np.log10(ratios) + drawn_friction(friction)),
        reading=reading,
        out_of_range=bool(warnings),
        manual=any(member.manual for member in members),
        notes=notes,
        friction_error=friction,
        lower_bound=any(measured.clipped or measured.cut_short for measured in peaks),
    )
