"""Other programs' event files, which ObsPy reads. We recognise them from their first lines, which is faster."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from seismo_core.formats.input_file import InputFile
from seismo_core.formats.placeholders import DELETED
from seismo_core.formats.with_obspy import LIMIT_MB, read_with_obspy

SIGNS = {
    "NORDIC": r"\A\n* [ \d]{2}\d\d [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD ][^\n]{56,57}[1 ] *$",
    "GSE2": r"\ABEGIN GSE2\.[01](?s:.*)^DATA_TYPE BULLETIN",
    "HYPODDPHA": r"\A\s*#\s*\d{4}(\s+\d\d?){4}(\s+[-+\d.enaN]+){8}\s+\S+ *$",
    "NLLOC_HYP": r'\A\s*NLLOC "',
    "NDK": r"^CENTROID: +-?\d",
    "CMTSOLUTION": r"^event name:(?s:.*)^Mrr:",
    "QUAKEML": r"\A\s*<(?s:.{0,1000})<(\w+:)?quakeml",
}
"""The pattern that identifies each format, under ObsPy's name for the format."""
_NORDIC_COLUMNS = 80


def is_xml(head: str) -> bool:
    """Whether a file is XML. The web page in which the ISC wraps its tables does not count."""
    return bool(re.match(r"(?i)\s*<(?!html|pre|!doctype html)", head))


def _gse2(lines: list[str]) -> list[str]:
    """End each GSE2 event with a line that holds a single point. Without that line, ObsPy merges the events."""
    ended = []
    inside = False
    for line in [*lines, "STOP"]:
        if inside and line.startswith(("EVENT", "STOP")):
            ended += ["", "."]
        inside = line.startswith("EVENT") or (inside and line.strip() != "." and not line.startswith("STOP"))
        ended.append(line)
    return ended[:-1] if any(line.startswith("STOP") for line in lines) else ended


def _nordic(lines: list[str]) -> list[str]:
    """Pad Nordic lines to full width, as ObsPy needs. Blank the type 4 in the last column, or ObsPy skips the line."""
    full = (line.rstrip().ljust(_NORDIC_COLUMNS) for line in [*lines, ""])
    return [line[:-1] + " " if line[_NORDIC_COLUMNS - 1 :] == "4" else line for line in full]


def _nordic_picks(lines: list[str]) -> int:
    """The number of phase lines. Each event's first line is its origin, even if it has no type."""
    pairs = pairwise(lines)
    return sum(bool(before.strip() and line.strip()) and line[_NORDIC_COLUMNS - 1] == " " for before, line in pairs)


_PREPARED: dict[str, Callable[[list[str]], list[str]]] = {"NORDIC": _nordic, "GSE2": _gse2}


def read_events(file: InputFile, name: str = "") -> list[Any]:
    """ObsPy's events, whatever the text's encoding and line ends, without those that their authors have withdrawn."""
    account = file.account
    lines = []
    if name in SIGNS.keys() - {"QUAKEML"}:
        lines = _PREPARED.get(name, list)(file.text(LIMIT_MB).strip("\r\n").replace("\r", "").split("\n"))
    content = "".join(f"{line}\n" for line in lines).encode("latin-1" if name == "NORDIC" else "ascii", "replace")
    events = list(read_with_obspy(file, "event", name, content))
    account.row_count = len(events)
    if name == "NORDIC":
        lost = _nordic_picks(lines) - sum(len(event.picks) for event in events)
        account.drop("unread-rows", max(lost, 0), "phase line", "with no time that can be read")
    if name in ("NDK", "CMTSOLUTION"):
        account.used.append("Times and positions are the centroids'.")
    for event in events if name == "HYPODDPHA" else ():  # unlike QuakeML's weights, these are the analyst's
        weights = {link.pick_id: link.time_weight for link in event.origins[0].arrivals}
        for pick in event.picks:
            pick.extra = {"reader_weight": {"value": min(abs(weights[pick.resource_id]), 1), "namespace": "smi:local"}}
    kept = [event for event in events if _without_rejected(event, file)]
    account.drop("deleted-entries", len(events) - len(kept), "event", "marked as deleted or rejected")
    return kept


def _without_rejected(event: Any, file: InputFile) -> bool:
    """Remove an event's rejected origins, magnitudes and mechanisms. Returns False if the whole event is withdrawn."""
    had_origins = bool(event.origins)
    for parts, noun in (("origins", "origin"), ("magnitudes", "magnitude"), ("focal_mechanisms", "focal_mechanism")):
        rejected = [part for part in event[parts] if part.evaluation_status in DELETED]
        event[parts] = [part for part in event[parts] if part.evaluation_status not in DELETED]
        if event[f"preferred_{noun}_id"] in [part.resource_id for part in rejected]:
            event[f"preferred_{noun}_id"] = None
        if rejected:
            file.account.assume("deleted-entries", f"Rejected {parts.replace('_', ' ')} are left out.", "info")
    return event.event_type not in DELETED and (bool(event.origins or event.picks) or not had_origins)


def name_of(event: Any) -> str:
    """An event's description. A Nordic description is only a letter for the distance, so there the time is used."""
    described = (event.event_descriptions[0].text or "").strip() if event.event_descriptions else ""
    origin = event.preferred_origin() or next(iter(event.origins), None)
    is_letter = re.fullmatch("[LRD].?", described)
    return str(origin.time)[:19].replace("T", " ") if is_letter and origin else described[:200]
