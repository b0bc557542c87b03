"""Kept and published results in QuakeML."""

from typing import Any

from obspy import UTCDateTime
from obspy.core import event as qml

from seismo_core.formats.text import printable
from seismo_core.spectra import Estimate
from seismo_core.study.document.model import Study
from seismo_core.study.listing import or_more
from seismo_core.study.reports.quakeml import comments, errors_of
from seismo_core.study.results.settings import SavedResult


def add_results(event: Any, study: Study, key: str) -> None:
    """Add the kept and published results, each with its name as the author.

    A preferred result of the user's own is skipped, because the event already has it in full.
    """
    for result in study.results_of(key).values():
        if result.kind == "published" or not result.preferred:
            _add(event, result)


def _add(event: Any, result: SavedResult) -> None:
    figures = result.figures
    author = result.name if result.kind == "published" else f"Smoketrace: {result.name}"
    common = {"creation_info": qml.CreationInfo(author=printable(author)[:128]), "comments": comments(result.remarks)}
    preferred, origin_id = {}, None
    if figures.position:
        origin = qml.Origin(
            time=UTCDateTime(figures.time) if figures.time else event.origins[0].time,
            time_fixed=figures.time is None,
            latitude=figures.latitude,
            longitude=figures.longitude,
            depth=figures.depth_km and 1000 * figures.depth_km,
            **common,
        )
        event.origins.append(origin)
        origin_id = preferred["preferred_origin_id"] = origin.resource_id
    for kind, value in (("Ms", figures.ms), ("Mw", figures.mw)):
        if value is not None:
            size = qml.Magnitude(mag=value, magnitude_type=kind, origin_id=origin_id, **common)
            if kind == "Mw" and figures.mw_interval:
                size.mag_errors = errors_of(mw := Estimate(value, *figures.mw_interval), figures.mw_is_lower_bound)
                size.comments = [*size.comments, *comments(f"Mw {or_more(mw)}." if figures.mw_is_lower_bound else "")]
            event.magnitudes.append(size)
            preferred["preferred_magnitude_id"] = size.resource_id
    if tensor := figures.tensor:
        planes = qml.NodalPlanes(*(qml.NodalPlane(*plane) for plane in tensor.planes))
        event.focal_mechanisms.append(qml.FocalMechanism(nodal_planes=planes, triggering_origin_id=origin_id, **common))
        preferred["preferred_focal_mechanism_id"] = event.focal_mechanisms[-1].resource_id
    if result.preferred:
        event.update(preferred)
