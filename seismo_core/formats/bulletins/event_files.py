"""Other programs' event files, which ObsPy reads. Their first lines tell them apart faster than it does."""

import re
from pathlib import Path
from typing import Any

from seismo_core.formats.detection import LIMIT_MB, read_with_obspy
from seismo_core.formats.text import read_text, text_head
from seismo_core.formats.understanding import understood

_SIGNS = {
    "NORDIC": r"\A\n* [ \d]{2}\d\d [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD ][^\n]{56,57}[1 ] *$",
    "GSE2": r"\ABEGIN GSE2\.[01](?s:.*)^DATA_TYPE BULLETIN",
    "HYPODDPHA": r"\A\s*#\s*\d{4}(\s+\d\d?){4}(\s+[-+\d.enaN]+){8}\s+\S+ *$",
    "NLLOC_HYP": r'\A\s*NLLOC "',
    "NDK": r"^CENTROID: +-?\d",
    "CMTSOLUTION": r"^event name:(?s:.*)^Mrr:",
}


def event_format(head: str) -> str:
    """ObsPy's name for a format of plain text; empty for any other file."""
    head = head[:5000].replace("\r", "")
    return next((name for name, sign in _SIGNS.items() if re.search(sign, head, re.MULTILINE)), "")


def is_xml(head: str) -> bool:
    """The ISC wraps its tables in a web page, which does not count."""
    return bool(re.match(r"(?i)\s*<(?!html|pre|!doctype html)", head))


def is_event_file(path: Path) -> bool:
    head = text_head(path)
    return is_xml(head) or bool(event_format(head))


def _with_ends(lines: list[str]) -> list[str]:
    """ObsPy ends a GSE2 event only at a line with a lone point. Where that is left out, it merges the events."""
    ended = []
    inside = False
    for line in [*lines, "STOP"]:
        if inside and line.startswith(("EVENT", "STOP")):
            ended += ["", "."]
        inside = line.startswith("EVENT") or (inside and line.strip() != "." and not line.startswith("STOP"))
        ended.append(line)
    return ended[:-1] if any(line.startswith("STOP") for line in lines) else ended


def read_events(path: Path) -> list[Any]:
    """ObsPy's events, whatever the text's encoding and line ends."""
    name = event_format(text_head(path))
    content = b""
    if name:
        lines = read_text(path, LIMIT_MB).strip("\r\n").replace("\r", "").split("\n")
        if name == "NORDIC":
            content = "\n".join(line.rstrip().ljust(80) for line in [*lines, ""]).encode("latin-1", "replace") + b"\n"
        else:
            content = "\n".join([*(_with_ends(lines) if name == "GSE2" else lines), ""]).encode("ascii", "replace")
    events, notes = read_with_obspy(path, "event", name, content)
    understood(path).assumed += notes
    if name in ("NDK", "CMTSOLUTION"):
        understood(path).used.append("Times and positions are the centroids'.")
    for event in events if name == "HYPODDPHA" else ():  # its weights are the reader's, unlike QuakeML's
        weights = {link.pick_id: link.time_weight for link in event.origins[0].arrivals}
        for pick in event.picks:
            pick.extra = {"reader_weight": {"value": min(abs(weights[pick.resource_id]), 1), "namespace": "smi:local"}}
    return list(events)
