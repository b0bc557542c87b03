"""Tables of first motions with their angles."""

from contextlib import suppress

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.formats.bulletins.arrival_table import EVENT_COLUMN, MOTION_COLUMN
from seismo_core.formats.bulletins.bulletin import MAX_IN_A_FILE, parse_motion
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.layout import NUMBER
from seismo_core.formats.tables.reading import Table, parse_table
from seismo_core.formats.text import parse_number
from seismo_core.mechanisms import Polarity

MAX_EVENTS = 5000
POLARITY_COLUMNS = {
    "azimuth": ["az", "azi", "azimuth_deg"],
    "takeoff": ["takeoff_deg", "takeoff_angle", "toa", "ain"],
    **MOTION_COLUMN,
    "takeoff_from_up": ["takeoff_up"],
    "distance_km": ["sr_dist_km", "dist_km", "distance", "dist"],
}
POLARITY_SIGNS = (["azimuth"], ["takeoff", "takeoff_from_up"], ["polarity"])
_MORE_OF_POLARITIES = {
    **EVENT_COLUMN,
    "station": ["sta", "code", "station_code", "sta_code"],
    "weight": [],
    "azimuth_sigma": ["azimuth_error", "azimuth_uncertainty"],
    "takeoff_sigma": ["takeoff_error", "takeoff_uncertainty"],
}
ALL_POLARITY_COLUMNS = {**POLARITY_COLUMNS, **_MORE_OF_POLARITIES}


def _skhash(keys: list[str]) -> tuple[str, dict[int, str]] | None:
    if {"ppolarity", "takeoff"} <= set(keys) and {"eventid", "stacode", "srdistkm", "takeoffuncertainty"} & set(keys):
        return "SKHASH polarities", {keys.index("takeoff"): "takeoff_from_up"}
    return None


def _takeoffs(table: Table) -> list[float]:
    """The takeoff angles from the downward vertical.

    Rays to far stations leave more steeply downward than rays to near ones, and this is used to check the convention.
    """
    account = table.file.account
    from_up = "takeoff_from_up" in table.cells
    angles = 180 - table.numbers("takeoff_from_up") if from_up else table.numbers("takeoff")
    note = f"Take-off angles are taken from the {'upward' if from_up else 'downward'} vertical."
    if table.format:
        account.assume("takeoff-convention", note)
    else:
        account.used.append(note)
    with suppress(InputError):
        distances = table.numbers("distance_km", optional=True)
        known = np.isfinite(distances)
        ranks = np.argsort(np.argsort([distances[known], angles[known]]))
        varied = known.sum() >= 8 and np.ptp(angles[known]) and np.ptp(distances[known])
        if varied and np.atleast_2d(np.corrcoef(ranks))[0, 1] > 0.6:
            other = "takeoff" if from_up else "takeoff_from_up"
            text = f"The rays to far stations point further up than those to near ones, so the column may mean {other}."
            account.question("takeoff-convention", text)
    return angles.tolist()


def _motion(cell: str) -> tuple[str, float]:
    """A number between -1 and 1 is a first motion with its weight."""
    if NUMBER.fullmatch(cell) and 0 < abs(value := parse_number(cell)) <= 1:
        return "up" if value > 0 else "down", abs(value)
    return parse_motion(cell), 1.0


def table_polarities(file: InputFile) -> dict[str, list[Polarity]]:
    """By event name, from a table of azimuth, takeoff (from the downward vertical) and polarity."""
    table = parse_table(
        file.text(), file, {}, ALL_POLARITY_COLUMNS, one_of=POLARITY_SIGNS, dialect=_skhash, max_rows=MAX_IN_A_FILE
    )
    azimuths = table.numbers("azimuth").tolist()
    takeoffs = _takeoffs(table)
    weights, turns, tilts = (table.numbers_or_none(name) for name in ("weight", "azimuth_sigma", "takeoff_sigma"))
    events: dict[str, list[Polarity]] = {}
    for row, line in enumerate(table.lines):
        with about(f"{file}, line {line}"):
            motion, clarity = _motion(table.cell(row, "polarity"))
            if motion != "unknown":
                weight = weights[row]
                polarity = Polarity.checked(
                    station=table.cell(row, "station"),
                    azimuth_deg=azimuths[row] + 360 * (azimuths[row] < 0),
                    takeoff_deg=takeoffs[row],
                    up=motion == "up",
                    weight=clarity * (1 if weight is None else weight),
                    azimuth_error_deg=turns[row],
                    takeoff_error_deg=tilts[row],
                )
                events.setdefault(table.cell(row, "event")[:200], []).append(polarity)
    unsigned = len(table.lines) - sum(map(len, events.values()))
    file.account.drop("no-first-motion", unsigned, "row", "without a first motion")
    if "station" in table.cells and len(set(table.cells["station"])) < len(table.lines) / 2:
        table.question_missing(["event"])
    if not 0 < len(events) <= MAX_EVENTS:
        raise InputError(f"{file} has first motions of {len(events)} events; it must be 1 to {MAX_EVENTS}.")
    return events
