"""The rows of an event's bulletin readings. Each station uses its largest wave, and the resultant of N and E."""

import math
from collections.abc import Mapping
from dataclasses import replace

from seismo_core.magnitudes.formulas import Reading
from seismo_core.magnitudes.rows import Row, reading_rows
from seismo_core.notices import Notice

_PERPENDICULAR = {"N": "E", "NE": "NW"}
_SMALLER = Notice("smaller-reading", "This station has a larger wave on the same component, which is used.", "info")
_IN_RESULTANT = Notice("in-resultant", "It is part of this station's resultant, in the other horizontal's row.", "info")


def bulletin_rows(readings: Mapping[str, Reading], depth_km: float | None, included: Mapping[str, bool]) -> list[Row]:
    """Make the rows. `included` holds those that the user has ticked or unticked, which are not combined."""
    rows = {row.key: row for key, reading in readings.items() for row in reading_rows(key, reading, depth_km)}
    largest: dict[tuple[str, str, str, str], Row] = {}
    for row in sorted(rows.values(), key=lambda row: (row.out_of_range, -row.magnitude.value if row.magnitude else 0)):
        if row.station and row.magnitude and row.reading and row.reading.wave != "local" and row.key not in included:
            axis: str = row.reading.axis if row.reading.component == "horizontal" else ""
            if row.reading.component == "horizontal" and not axis:  # it may be the other horizontal
                continue
            if largest.setdefault((row.station, row.scale, row.reading.component, axis), row) is not row:
                rows[row.key] = replace(row, is_superseded=True, notes=(*row.notes, _SMALLER))
    for (*whose, axis), row in largest.items():
        other = largest.get((whose[0], whose[1], whose[2], _PERPENDICULAR.get(axis, "none")))
        if other and other.out_of_range == row.out_of_range:
            rows[row.key] = _resultant(row, other, depth_km)
            rows[other.key] = replace(other, is_superseded=True, notes=(_IN_RESULTANT,))
    return list(rows.values())


def _resultant(first: Row, second: Row, depth_km: float | None) -> Row:
    """Combine two horizontals. The period is the mean of their periods, weighted by their amplitudes."""
    one, other = first.reading, second.reading
    assert one and other and one.period_s and other.period_s
    period_s = (one.period_s * one.amplitude_um + other.period_s * other.amplitude_um) / (
        one.amplitude_um + other.amplitude_um
    )
    both = one.changed(
        component="resultant", amplitude_um=math.hypot(one.amplitude_um, other.amplitude_um), period_s=period_s
    )
    row = next(row for row in reading_rows(first.key.partition("/")[0], both, depth_km) if row.scale == first.scale)
    return replace(row, components=f"bulletin, {one.axis}+{other.axis}")
