"""Events with their magnitudes as QuakeML."""

import io
from collections.abc import Sequence
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as qml

from seismo_core.basics import InputError, version
from seismo_core.formats.text import printable
from seismo_core.formats.waveforms.sac_headers import plain_code
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.rows import FROM_MS, MW, TRAIN, Row
from seismo_core.magnitudes.summaries import Summary
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import or_more
from seismo_core.study.magnitudes.tables import answer, remarks

_MW_METHODS = {TRAIN: "/train", FROM_MS: "/from-ms"}
_TYPES = {"mw": "Mw", "ml": "ML", "ms_20": "Ms_20", "ms_bb": "Ms_BB", "mB": "mB", "mB_BB": "mB_BB", "mb": "mb"}


def encode_quakeml(study: Study, sizes: Sequence[EventSize]) -> bytes:
    """The older Ms formulas all have the type Ms; `methodID` tells them apart."""
    return encoded([event_with_magnitudes(study, size) for size in sizes])


def encoded(events: list[Any]) -> bytes:
    catalogue = qml.Catalog(events)
    catalogue.creation_info = qml.CreationInfo(author=f"Smoketrace {version()}")
    content = io.BytesIO()
    catalogue.write(content, format="QUAKEML")
    return content.getvalue()


def comments(text: str) -> list[Any]:
    return [qml.Comment(text=printable(text))] if text else []


def event_with_origin(study: Study, key: str) -> Any:
    facts = study.events[key]
    name = event_name(key, facts)
    if facts.time is None or facts.position is None:
        text = f"QuakeML needs an origin time and an epicentre, which {name} lacks. Give them, or export CSV."
        raise InputError(text, code="no-origin", setting="event")
    depth = None if facts.depth_km is None else 1000 * facts.depth_km
    origin = qml.Origin(time=UTCDateTime(facts.time), latitude=facts.latitude, longitude=facts.longitude, depth=depth)
    event = qml.Event(origins=[origin], preferred_origin_id=origin.resource_id)
    event.event_descriptions.append(qml.EventDescription(printable(name), "earthquake name"))
    return event


def event_with_magnitudes(study: Study, size: EventSize) -> Any:
    event = event_with_origin(study, size.event)
    origin = event.origins[0]
    networks = {station.code: station.network for station in study.stations.values()}
    for summary in size.summaries:
        if not summary.phase:
            magnitude = _magnitude(summary, origin)
            if summary.scale == MW:
                magnitude.method_id = f"smi:local/smoketrace/mw{_MW_METHODS.get(size.mw_method, '')}"
                magnitude.comments += comments(size.mw_reason)
            for row in size.rows:
                other_method = row.scale == MW and (row.phase == TRAIN) != (size.mw_method == TRAIN)
                converted = row.scale == MW and size.mw_method == FROM_MS
                if row.scale == summary.scale and row.magnitude and not (other_method or converted):
                    _add_station(event, magnitude, row, networks.get(row.station, ""))
            event.magnitudes.append(magnitude)
    event.comments += comments(" ".join(answer(size)))
    event.preferred_magnitude_id = event.magnitudes[0].resource_id if event.magnitudes else None
    return event


def errors_of(estimate: Any, is_lower_bound: bool = False) -> Any:
    if estimate.high == estimate.low:
        return qml.QuantityError()
    above = None if is_lower_bound else estimate.high - estimate.value
    return qml.QuantityError(None, estimate.value - estimate.low, above, 90)


def _magnitude(summary: Summary, origin: Any) -> Any:
    return qml.Magnitude(
        mag=summary.mean.value,
        mag_errors=errors_of(summary.mean, summary.is_lower_bound),
        magnitude_type=_TYPES.get(summary.scale, "Ms"),
        origin_id=origin.resource_id,
        method_id=f"smi:local/smoketrace/{summary.scale}",
        comments=comments(
            summary.name + (", with readings outside the formula's range" if summary.out_of_range else "")
        )
        + comments(f"{summary.name} {or_more(summary.mean)}: a lower bound." if summary.is_lower_bound else "")
        + comments(" ".join(summary.caveats)),
    )


def _add_station(event: Any, magnitude: Any, row: Row, network: str) -> None:
    assert row.magnitude
    stream = qml.WaveformStreamID(network, plain_code(row.station, 8))
    station = qml.StationMagnitude(
        mag=row.magnitude.value,
        mag_errors=errors_of(row.magnitude),
        station_magnitude_type=magnitude.magnitude_type,
        origin_id=magnitude.origin_id,
        method_id=magnitude.method_id,
        waveform_id=stream,
        comments=comments(" ".join(filter(None, [row.station, row.phase, row.components, remarks(row)]))),
    )
    if reading := row.reading:
        amplitude = qml.Amplitude(
            generic_amplitude=reading.amplitude_um / 1e6, unit="m", period=reading.period_s, waveform_id=stream
        )
        event.amplitudes.append(amplitude)
        station.amplitude_id = amplitude.resource_id
    event.station_magnitudes.append(station)
    share = qml.StationMagnitudeContribution(
        station.resource_id, row.magnitude.value - magnitude.mag, float(row.included)
    )
    magnitude.station_magnitude_contributions.append(share)
