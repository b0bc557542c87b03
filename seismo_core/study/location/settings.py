"""What a study keeps of an event's location."""

from seismo_core.earth import VelocityModel
from seismo_core.formats import Event
from seismo_core.location import Arrival, LocationSettings
from seismo_core.parameters import Settings


class EventLocationSettings(Settings):
    """An event's bulletin readings, and how it is located. Picks on records stay with their records."""

    settings: LocationSettings = LocationSettings()
    crust: VelocityModel | None = None
    corrections: dict[str, tuple[float, float]] = {}
    """The P and S corrections in s, by station. A positive value means later than the crust predicts."""
    arrivals: tuple[Arrival, ...] = ()
    others: tuple[Event, ...] = ()
    """Other authors' origins, each under its author's name."""
    unread: tuple[str, ...] = ()
    """Rows that could not be read, each with its cause."""
    inferred: tuple[str, ...] = ()
    """Stations that were placed by their distance and azimuth from another author's origin."""
    magnitude: float | None = None
    """As the bulletin lists it. It is only passed on to a catalogue."""
    accepted: str = ""
    """A digest of the inputs, from when a solution became the event's origin."""
