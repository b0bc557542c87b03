"""What kind of thing a user's file holds."""

import re
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats import arrival_table
from seismo_core.formats.catalogues.reading import LIMIT_MB
from seismo_core.formats.catalogues.tables import is_catalogue_table, is_zmap
from seismo_core.formats.detection import detect
from seismo_core.formats.focal import PLANE_COLUMNS, POLARITY_COLUMNS
from seismo_core.formats.isf import is_isf
from seismo_core.formats.readings import AMPLITUDE_COLUMNS
from seismo_core.formats.table import columns_in
from seismo_core.formats.text import read_text

_TABLES = (".csv", ".tsv")
_MAYBE_TEXT = (".txt", ".dat", ".isf", ".ims", ".bul", ".zmap", ".xml", ".qml")


def content_of(path: Path) -> str:
    """One of waveform, inventory, event, arrivals, stations, polarities, mechanisms, catalogue and readings."""
    suffix = path.suffix.lower()
    if suffix in _TABLES:
        if not (content := text_content(path)) and not columns_in(
            _head(path), arrival_table.PLACE_COLUMNS, [["station"]]
        ):
            raise InputError(
                f"{path} has no header row that Smoketrace knows. It reads arrival times (station, P, S), amplitudes "
                "(station, amplitude_um), first motions (azimuth, takeoff, polarity), mechanisms (strike, "
                "dip, rake) and "
                "catalogues (magnitude). A curve is opened in the Trace tab."
            )
        return content or "readings"
    if suffix in _MAYBE_TEXT and (content := text_content(path, or_binary=True)):
        return content
    for kind in ("waveform", "inventory", "event"):
        if name := detect(path, kind):
            return "arrivals" if name == "IMS10BULLETIN" else kind
    if content := text_content(path, or_binary=True) or "readings" * (suffix == ".txt"):
        return content
    raise InputError(
        f"{path} is not a scan, a waveform, station metadata, an event file or a table of readings, or it is cut short."
    )


def _head(path: Path) -> str:
    return read_text(path, LIMIT_MB, first_bytes=200_000)


def text_content(path: Path, or_binary: bool = False) -> str:
    """What a table or an ISF file holds, by its header; empty if that says nothing."""
    try:
        head = _head(path)
    except InputError:
        if or_binary:
            return ""
        raise
    if is_isf(head):
        return "arrivals" if "\nSta     Dist" in head else "catalogue"
    if is_zmap(head) or (
        "quakeml" in head[:2000] and head.count("<event ") > 1 and not re.search("<pick |<focalM", head)
    ):
        return "catalogue"
    if head.lstrip().startswith("<?xml"):
        return ""
    named = arrival_table.NAMED
    for content, columns, signs in (
        ("readings", AMPLITUDE_COLUMNS, [list(AMPLITUDE_COLUMNS)]),
        (
            "arrivals",
            arrival_table.COLUMNS,
            [named, ["phase"], ["time"], ["latitude"]],
        ),  # as we export them, with angles too
        ("polarities", POLARITY_COLUMNS, [[name] for name in POLARITY_COLUMNS]),
        ("mechanisms", PLANE_COLUMNS, [[name] for name in PLANE_COLUMNS]),
        ("arrivals", arrival_table.COLUMNS, arrival_table.ARRIVAL_SIGNS),
        ("stations", arrival_table.PLACE_COLUMNS, [named, ["latitude"], ["longitude"]]),
    ):
        if columns_in(head, columns, signs):
            return content
    return "catalogue" * is_catalogue_table(head)
