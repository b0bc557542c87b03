"""Where in the window the cause of a notice lies."""

from typing import NamedTuple

from seismo_core.notices import Notice, Setting
from seismo_core.study import Study
from seismo_core.study.document.names import record_name, station_name


class Cause(NamedTuple):
    tab: str
    """The tab's title. If it is empty, the cause leads to the manual's page for the present tab."""
    section: str = ""
    """The section of that tab's settings."""
    record: str | None = None


_PLACES: dict[Setting, tuple[str, str]] = {
    "curve": ("Trace", ""),
    "geometry": ("Correct", "Pen arc"),
    "timing": ("Correct", "Time"),
    "station": ("Correct", "Station and sensor"),
    "event": ("Correct", "Event"),
    "instrument": ("Correct", "Instrument"),
    "unit": ("Correct", "File"),
    "samples": ("Section", ""),
    "medium": ("Spectrum", "Source and path"),
    "windows": ("Spectrum", "Windows and filters"),
    "readings": ("Locate", ""),
    "tensor": ("Tensor", "Inversion"),
}


def link_text(notice: Notice) -> str:
    """A notice that is about no setting leads to the manual."""
    return "Show" if notice.setting else "Help"


def cause_of(notice: Notice, study: Study, event: str | None, selected: str | None) -> Cause:
    """Find where a notice's cause is. If several records have its name, one at the selected station is preferred."""
    at_hand = study.records[selected].station if selected else None
    of_event = [key for key, record in study.records.items() if record.event == event]
    of_event.sort(key=lambda key: (key != selected, study.records[key].station != at_hand))
    named = next((key for key in of_event if notice.record in _names(key, study)), None)
    named = named or next((key for key in of_event if _station(key, study) == notice.record.partition(" ")[0]), None)
    return Cause(*_PLACES.get(notice.setting, ("", "")), named)


def _station(key: str, study: Study) -> str:
    station = study.records[key].station
    return station_name(station, study.stations[station])


def _names(key: str, study: Study) -> set[str]:
    """Return the names that `seismo_core` uses for a record in notices."""
    station, name, digital = _station(key, study), record_name(key, study), study.records[key].digital
    return {name, f"{station} {name}", f"{station}.{name}", *([digital.path.name] if digital else [])}
