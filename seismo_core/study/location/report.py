"""The report's section on a location."""

from collections.abc import Iterator, Sequence

from seismo_core.earth.layers import LABELS
from seismo_core.study.document.model import Study
from seismo_core.study.listing import Listing
from seismo_core.study.location import tables
from seismo_core.study.location.run import EventLocation, origin_state
from seismo_core.study.reports import page
from seismo_core.study.reports.drawing import Drawing

_STATES = {
    "accepted": "This is the event's origin, from which the distances below are taken.",
    "stale": "The event's origin was accepted from an earlier solution. Distances below are from that, not from this.",
    "": "This solution has not been accepted as the event's origin.",
}


def location_section(study: Study, result: EventLocation, drawings: Sequence[Drawing]) -> Iterator[str]:
    yield page.text("h3", "Location")
    if (location := result.location) is None:
        yield page.text("p", result.problem)
        return
    location_settings = study.location_settings(result.event)
    yield from (page.text("p", note) for note in (_STATES[origin_state(study, result.event)], *result.warnings))
    yield page.table(tables.origin_listing(location))
    yield from page.figures(drawings, "epicentres", "residuals")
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
