"""The tables of a paper about one event: its stations, their source parameters, and its solutions."""

from contextlib import suppress
from typing import Any, NamedTuple

from seismo_core.basics import InputError
from seismo_core.earth import Ray
from seismo_core.magnitudes.event import EventSize
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import record_name, station_name
from seismo_core.study.listing import Listing, fixed, shown
from seismo_core.study.location.run import EventLocation
from seismo_core.study.magnitudes.tables import LABELS, bound_text
from seismo_core.study.results.run import keep_result
from seismo_core.study.results.tables import result_listing
from seismo_core.tensor.event.inversion import EventTensor

_OF_SOURCES = ("omega0_m_s", "corner_hz", "t_star_s", "moment_nm", "mw", "radius_km", "stress_drop_mpa")
_OF_SOLUTIONS = (
    "Name",
    "Kind",
    "Mw",
    "90 % interval",
    "Ms",
    "Mechanism",
    "Uncertainty (°)",
    "Depth (km)",
    "Epicentre",
    "Ellipse (km)",
    "Origin time",
)


class PaperTable(NamedTuple):
    caption: str
    listing: Listing


def paper_tables(
    study: Study, size: EventSize, located: EventLocation | None, tensor: EventTensor | None
) -> dict[str, PaperTable]:
    """Return the tables by the names of their files. A table without rows is left out."""
    tables = {
        "stations": PaperTable(
            "The stations and their instruments. T0 and h are the pendulum's period and damping, Tg and hg the "
            "galvanometer's, and "
            "V is the magnification.",
            _stations(study, size.event),
        ),
        "source-parameters": PaperTable(
            "Source parameters from each station's P and S spectra. Mw has a 90 % interval.", _sources(size)
        ),
        "solutions": PaperTable(
            "The solutions of this study, and published ones. A mechanism is strike/dip/rake, and its uncertainty "
            "is the Kagan angle "
            "that holds it with 90 % probability.",
            _solutions(study, size, located, tensor),
        ),
    }
    return {name: table for name, table in tables.items() if table.listing.rows}


def _without_empty(rows: list[dict[str, Any]]) -> Listing:
    columns = [name for name in (rows[0] if rows else ()) if any(row[name] not in (None, "") for row in rows)]
    return Listing(tuple(columns), [[row[name] for name in columns] for row in rows])


def _stations(study: Study, event: str) -> Listing:
    epicentre, rows = study.events[event].position, []
    for key, record in study.records.items():
        if record.event != event:
            continue
        station, instrument = study.stations[record.station], record.instrument
        ray = Ray.between(epicentre, 0, station.position) if epicentre and station.position else None
        in_use = {
            name: getattr(instrument, name) for name in (*instrument.constants_in_use, *instrument.optional_constants)
        }
        constants = {
            "T0 (s)": in_use.get("period_s"),
            "h": instrument.h if "period_s" in in_use else None,
            "V": in_use.get("gain"),
            "Tg (s)": in_use.get("galvo_period_s"),
            "hg": in_use.get("galvo_damping"),
            "k (1/s)": in_use.get("transfer_k"),
            "A (mm)": in_use.get("lever_mm"),
            "l (mm)": in_use.get("length_mm"),
            "r/T0² (mm/s²)": in_use.get("friction"),
        }
        rows.append(
            {
                "Station": station_name(record.station, station),
                "Site": station.name,
                "Component": record_name(key, study),
                "Latitude (°)": fixed(station.latitude, 3),
                "Longitude (°)": fixed(station.longitude, 3),
                "Δ (°)": fixed(ray.distance_deg if ray else None, 2),
                "Azimuth (°)": fixed(ray.azimuth_deg if ray else None, 0),
                "Instrument": instrument.name or ("" if instrument.kind == "unknown" else instrument.kind),
                **{name: None if value is None else float(f"{value:.5g}") for name, value in constants.items()},
            }
        )
    return _without_empty(rows)


def _sources(size: EventSize) -> Listing:
    rows = []
    for row in size.rows:
        if source := row.source:
            values = {
                LABELS[name]: shown(estimate.value, name == "mw")
                if (estimate := getattr(source, name))
                else bound_text(source, name)
                for name in _OF_SOURCES
            }
            ends = {f"Mw {end}": shown(getattr(source.mw, end, None), True) for end in ("low", "high")}
            whose = {
                "Station": row.station,
                "Components": row.components,
                "Wave": row.phase,
                "Δ (°)": fixed(row.distance_deg, 2),
            }
            rows.append({**whose, **values, **ends, "Used": "yes" if row.included else "no"})
    return _without_empty(rows)


def _solutions(study: Study, size: EventSize, located: EventLocation | None, tensor: EventTensor | None) -> Listing:
    """List the event's solutions, with the present results first.

    These replace the user's preferred results, because they were computed with the same settings.
    """
    event = size.event
    others = {
        key: result
        for key, result in study.results_of(event).items()
        if result.kind == "published" or not result.preferred
    }
    listed = study.changed(results={})
    for number, result in enumerate((size, located, tensor)):
        with suppress(InputError):  # a result without values is left out
            listed = keep_result(listed, result, str(number)) if result else listed
    ours = [result.changed(name="This study") for result in listed.results.values()]
    listing = result_listing(
        listed.changed(results={str(number): result for number, result in enumerate([*ours, *others.values()])}), event
    )
    rows = [dict(zip(listing.columns, row, strict=True)) for row in listing.rows]
    return _without_empty([{name: row.get(name) for name in _OF_SOLUTIONS} for row in rows])
