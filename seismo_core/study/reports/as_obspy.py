"""An event's results and its stations as ObsPy's objects, for scripts."""

from typing import TYPE_CHECKING

from seismo_core.basics import InputError, about, version
from seismo_core.formats import Headers
from seismo_core.magnitudes.event import EventSize
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.location.run import EventLocation
from seismo_core.study.records.processing import recording_of
from seismo_core.tensor.event.inversion import EventTensor

if TYPE_CHECKING:
    import obspy


def to_obspy_event(
    study: Study,
    event: str,
    size: EventSize | None = None,
    located: EventLocation | None = None,
    tensor: EventTensor | None = None,
) -> "obspy.core.event.Event":
    """Make ObsPy's event, with the origin, the given results, and the kept and published ones.

    Parameters
    ----------
    study : Study
        The study from which the results were found.
    event : str
        The event's key in `study.events`.
    size, located, tensor : optional
        The results of `size_event`, `locate_event` and `invert_event` for this event.

    Returns
    -------
    obspy.core.event.Event
        It is what `export_event` writes as QuakeML.

    Raises
    ------
    InputError
        If the event has no origin time or epicentre, or if a result is of another event. For an event that has only
        readings, call `accept_origin` first.
    """
    from seismo_core.study.reports.whole_event import whole_event  # ObsPy is slow to import

    study.event(event)
    if any(result and result.event != event for result in (size, located, tensor)):
        raise InputError(f"A result is of another event than {event}.")
    studies = dict.fromkeys(("magnitude", "location", "tensor"), study)
    return whole_event(studies, size or EventSize(event, (), (), (), (), "", ""), located, tensor)


def to_obspy_inventory(study: Study, event: str) -> "obspy.Inventory":
    """Make ObsPy's inventory of the stations and instruments that recorded an event.

    Parameters
    ----------
    study : Study
        Its records must be traced and timed, or read from files.
    event : str
        The event's key in `study.events`.

    Returns
    -------
    obspy.Inventory
        It has a channel for each record, for the time of that record. A response leads from metres of ground
        displacement to the record's own unit. A channel whose instrument is not known has none. A response cannot
        hold the pen's friction.

    Raises
    ------
    InputError
        If a record gives no samples yet, or if its station has no position.
    """
    import obspy

    from seismo_core.formats.waveforms.miniseed import inventory_of

    facts, networks = study.event(event), []
    for key, record in study.records.items():
        if record.event == event:
            with about(full_name(key, study)):
                headers = Headers(study.stations[record.station], facts, record.sensor)
                response = record.instrument.response() if record.instrument.complete else None
                networks += inventory_of(recording_of(study, key).waveform, headers, response).networks
    return obspy.Inventory(networks, source=f"Smoketrace {version()}")
