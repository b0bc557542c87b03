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
from seismo_core.magnitudes.rows import MW, TRAIN, Row
from seismo_core.magnitudes.summaries import Summary
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.location.run import EventLocation, origin_state
from seismo_core.study.magnitudes.tables import answer, remarks
from seismo_core.tensor.event.inversion import EventTensor

_TYPES = {"mw": "Mw", "ml": "ML", "ms_20": "Ms_20", "ms_bb": "Ms_BB"}


def encode_quakeml(study: Study, sizes: Sequence[EventSize]) -> bytes:
    """The four older Ms formulas all have the type Ms; `methodID` tells them apart."""
    return _encoded([_event(study, size) for size in sizes])


def encode_event(study: Study, size: EventSize, located: EventLocation | None, tensor: EventTensor | None) -> bytes:
    """With its location and its tensor. The magnitudes refer to the origin that they were found for."""
    from seismo_core.study.location.export import located_event  # these two build on this module
    from seismo_core.study.tensor.export import tensor_event

    event = _event(study, size)
    if located and located.location and located.location.dated:
        found = located_event(study, located)
        event.origins += found.origins
        event.picks += found.picks
        if origin_state(study, size.event) == "accepted":
            event.preferred_origin_id = found.origins[0].resource_id
    if tensor and tensor.solution:
        found = tensor_event(study, tensor)
        found.focal_mechanisms[0].triggering_origin_id = event.origins[0].resource_id
        event.origins += found.origins[1:]
        event.magnitudes += found.magnitudes
        event.focal_mechanisms = found.focal_mechanisms
        event.preferred_focal_mechanism_id = found.preferred_focal_mechanism_id
    return _encoded([event])


def _encoded(events: list[Any]) -> bytes:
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
        raise InputError(
            f"QuakeML needs an origin time and an epicentre, which {name} lacks. Give them, or export CSV."
        )
    depth = None if facts.depth_km is None else 1000 * facts.depth_km
    origin = qml.Origin(time=UTCDateTime(facts.time), latitude=facts.latitude, longitude=facts.longitude, depth=depth)
    event = qml.Event(origins=[origin], preferred_origin_id=origin.resource_id)
    event.event_descriptions.append(qml.EventDescription(printable(name), "earthquake name"))
    return event


def _event(study: Study, size: EventSize) -> Any:
    event = event_with_origin(study, size.event)
    origin = event.origins[0]
    networks = {station.code: station.network for station in study.stations.values()}
    for summary in size.summaries:
        if not summary.phase:
            magnitude = _magnitude(summary, origin)
            if summary.scale == MW:
                magnitude.method_id = f"smi:local/smoketrace/mw{'/train' if size.mw_method == TRAIN else ''}"
                magnitude.comments += comments(size.mw_reason)
            for row in size.rows:
                other_method = row.scale == MW and (row.phase == TRAIN) != (size.mw_method == TRAIN)
                if row.scale == summary.scale and row.magnitude and not other_method:
                    _add_station(event, magnitude, row, networks.get(row.station, ""))
            event.magnitudes.append(magnitude)
    event.comments += comments(" ".join(answer(size)))
    event.preferred_magnitude_id = event.magnitudes[0].resource_id if event.magnitudes else None
    return event


def errors_of(estimate: Any) -> Any:
    if estimate.high == estimate.low:
        return qml.QuantityError()
    return qml.QuantityError(None, estimate.value - estimate.low, estimate.high - estimate.value, 90)


def _magnitude(summary: Summary, origin: Any) -> Any:
    return qml.Magnitude(
        mag=summary.mean.value,
        mag_errors=errors_of(summary.mean),
        magnitude_type=_TYPES.get(summary.scale, "Ms"),
        origin_id=origin.resource_id,
        method_id=f"smi:local/smoketrace/{summary.scale}",
        comments=comments(
            summary.name + (", with readings outside the formula's range" if summary.out_of_range else "")
        )
        + comments(" ".join(summary.caveats)),
    )


def _add_station(event: Any, magnitude: Any, row: Row, network: str) -> None:
    assert row.magnitude
    stream = qml.WaveformStreamID(network, plain_code(row.station, 8))
    station = qml.StationMagnitude(
        mag=row.magnitude.value, mag_errors=errors_of(row.magnitude), station_magnitude_type=magnitude.magnitude_type,
        origin_id=magnitude.origin_id, method_id=magnitude.method_id, waveform_id=stream,
        comments=comments(" ".join(filter(None, [row.station, row.phase, row.components, remarks(row)]))),
    )  # fmt: skip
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
