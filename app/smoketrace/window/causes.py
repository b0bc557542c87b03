"""Where in the window the cause of a warning lies.

Warnings are sentences, since commands and reports carry them too. So they are told apart by their words, and a record
by its name at their head.
"""

import re
from typing import NamedTuple

from seismo_core.study import Study
from seismo_core.study.document.names import record_name, station_name


class Cause(NamedTuple):
    tab: str
    """Its title; empty for the manual's page on the present tab."""
    section: str = ""
    """Of that tab's settings."""
    record: str | None = None


_PLACES = (
    (r"pen's friction|friction's|instrument|response|undamped|constants are|its gain|gain is", "Correct", "Instrument"),
    (r"[Ff]lagged|at its stop|resolution|not traced|Trace the record", "Trace", ""),
    (r"arm length|steps back in time|pivot", "Correct", "Pen arc"),
    (r"\bmarks?\b|paper speed|clock|line length", "Correct", "Time"),
    (
        r"polarity|direction is not known|component is not known|station's position|looks reversed",
        "Correct",
        "Station and sensor",
    ),
    (r"the epicentre|origin time|the depth in|depth is not known", "Correct", "Event"),
    (r"clipped|cut short|far weaker|misses the waves|does not span", "Section", ""),
    (r"spreading|t\* is", "Spectrum", "Source and path"),
    (r"usable band|noise window|[PS] window|corner is", "Spectrum", "Windows and filters"),
    (r"blunder|could not be read; the Locate", "Locate", ""),
    (r"mechanism, its dip|has no mantle", "Tensor", "Inversion"),
)


def link_text(warning: str) -> str:
    """A warning that names neither a setting nor a record leads to the manual."""
    placed = re.match(r"\S+( \S+)?: ", warning) or any(re.search(words, warning) for words, _, _ in _PLACES)
    return "Show" if placed else "Help"


def cause_of(warning: str, study: Study, event: str | None, selected: str | None) -> Cause:
    tab, section = next(((tab, section) for words, tab, section in _PLACES if re.search(words, warning)), ("", ""))
    head = warning.partition(": ")[0]
    of_event = {key: record for key, record in study.records.items() if record.event == event}
    at_hand = of_event[selected].station if selected in of_event else None
    stations = {key: station_name(record.station, study.stations[record.station]) for key, record in of_event.items()}
    named = [
        key
        for key in of_event
        if head in (f"{stations[key]} {record_name(key, study)}", f"{stations[key]}.{record_name(key, study)}")
    ]
    named += [key for key, record in of_event.items() if record.station == at_hand and head == record_name(key, study)]
    named += [key for key in of_event if head == stations[key] or head.startswith(f"{stations[key]} ")]
    return Cause(tab or ("Section" if named else ""), section, named[0] if named else None)
