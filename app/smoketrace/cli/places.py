"""Stations and events as options give them."""

from seismo_core.formats import Event, Station
from smoketrace.cli import common


def station_from(text: str | None) -> Station:
    """`--site LAT,LON[,M]`."""
    if text is None:
        return Station()
    values = common.numbers(text, "--site", "LAT,LON,M" if text.count(",") > 1 else "LAT,LON")
    return Station.checked(**dict(zip(("latitude", "longitude", "elevation_m"), values, strict=False)))


def event_from(text: str | None) -> Event:
    """`--origin UTC,LAT,LON[,KM]`."""
    if text is None:
        return Event()
    time, _, place = text.partition(",")
    values = common.numbers(place, "After its time, --origin", "LAT,LON,KM" if place.count(",") > 1 else "LAT,LON")
    return Event.checked(time=time, **dict(zip(("latitude", "longitude", "depth_km"), values, strict=False)))
