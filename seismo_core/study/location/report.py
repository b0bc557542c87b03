"""The report's section on a location."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from seismo_core.earth.coasts import land_within
from seismo_core.earth.layers import LABELS
from seismo_core.earth.sphere import longitudes_near
from seismo_core.formats import Event
from seismo_core.location import Location
from seismo_core.study.document.model import Study
from seismo_core.study.listing import Listing
from seismo_core.study.location import tables
from seismo_core.study.location.run import EventLocation, origin_state
from seismo_core.study.reports import page
from seismo_core.study.reports.figures import BLUE, GREEN, GREY, ORANGE, to_svg

_STATES = {
    "accepted": "This is the event's origin, from which the distances below are taken.",
    "stale": "The event's origin was accepted from an earlier solution. Distances below are from that, not from this.",
    "": "This solution has not been accepted as the event's origin.",
}


def location_section(study: Study, result: EventLocation) -> Iterator[str]:
    yield page.text("h3", "Location")
    if (location := result.location) is None:
        yield page.text("p", result.problem)
        return
    location_settings = study.location_settings(result.event)
    yield from (page.text("p", note) for note in (_STATES[origin_state(study, result.event)], *result.warnings))
    yield page.table(tables.origin_listing(location))
    caption = "The epicentre, its ellipse and cloud, and other authors' (green); residuals of P (blue) and S."
    yield page.figure(_figure(location, location_settings.others), caption + " Coastlines: Natural Earth.")
    unread = Listing(("Rows that could not be read",), [[cause] for cause in location_settings.unread])
    for listing in (tables.other_listing(location_settings.others, location), tables.blunder_listing(result), unread):
        if listing.rows:
            yield page.table(listing)
    yield page.table(tables.reading_listing(study, result), (location.weights > 0).tolist())
    yield page.text("p", f"Model: {tables.model_text(location)}; {page.settings_text(location.settings)}.")
    if crust := location_settings.crust:
        yield page.table(Listing(LABELS[:3], [[f"{value:g}" for value in layer[:3]] for layer in crust.layers]))
    if location_settings.corrections:
        rows = [[code, f"{p:+.2f}", f"{s:+.2f}"] for code, (p, s) in location_settings.corrections.items()]
        yield page.table(Listing(("Station", "P correction (s)", "S correction (s)"), rows))


def _figure(location: Location, others: tuple[Event, ...]) -> bytes:
    figure = Figure(figsize=(9, 3.8))
    figure.subplots_adjust(0.08, 0.14, 0.98, 0.97, wspace=0.25)
    chart, residuals = figure.subplots(1, 2)
    latitude, longitude = location.position
    squeeze = max(math.cos(math.radians(location.latitude)), 0.05)
    half = min(max(4 * location.ellipse.major_km / 111, 0.5), 60)
    box = (longitude - half / squeeze, longitude + half / squeeze, latitude - half, latitude + half)
    for ring in land_within(*box):
        chart.fill(*ring.T, facecolor="#EFEBE0", edgecolor=GREY, lw=0.5)
    places = np.array([arrival.position for arrival in location.arrivals if arrival.position])
    for points, style, colour in (
        (location.cloud, ",", ORANGE), (location.ellipse.outline(location.position), "-", ORANGE), (places, "^", BLUE),
        (np.array([event.position for event in others]).reshape(-1, 2), "D", GREEN),
        (np.array([location.position]), "*", "k"),
    ):  # fmt: skip
        chart.plot(longitudes_near(longitude, points[:, 1]), points[:, 0], style, color=colour, ms=5)
    chart.set(xlim=box[:2], ylim=box[2:], aspect=1 / squeeze, xlabel="Longitude (°)", ylabel="Latitude (°)")
    for wave, colour in (("P", BLUE), ("S", ORANGE)):
        of_wave = np.array([arrival.phase[0] == wave for arrival in location.arrivals]) & (location.weights > 0)
        residuals.plot(location.distances_deg[of_wave], location.residuals_s[of_wave], ".", color=colour)
    residuals.axhline(0, color=GREY, lw=0.6)
    residuals.set(xlabel="Distance (°)", ylabel="Residual (s)")
    return to_svg(figure)
