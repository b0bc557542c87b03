"""An event's records, turned into the plain values that the analyses take."""

from collections.abc import Collection
from functools import partial

from seismo_core.basics import Progress, no_progress
from seismo_core.earth.rays import Ray
from seismo_core.memo import Memo
from seismo_core.sites.site import Site, SiteRecord
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import record_name, station_name
from seismo_core.study.records.processing import Recording, recording_inputs, recording_of


def sites_of(
    study: Study, event: str, memo: Memo, progress: Progress = no_progress, left_out: Collection[str] = ()
) -> tuple[Site, ...]:
    stations = study.stations_of(event)
    sites = []
    for number, station in enumerate(stations):
        progress(number / len(stations))
        sites.append(_site(study, event, station, memo, left_out))
    return tuple(sites)


def remembered_recording(study: Study, key: str, memo: Memo) -> tuple[Recording | None, str]:
    """The record as samples, or None and the reason."""
    return memo.attempt(("recording", key), recording_inputs(study, key), partial(recording_of, study, key))


def _site(study: Study, event_key: str, station_key: str, memo: Memo, left_out: Collection[str]) -> Site:
    event, station = study.events[event_key], study.stations[station_key]
    records = []
    unready = {}
    names = {}
    for key, record in study.records.items():
        if (record.event, record.station) != (event_key, station_key) or key in left_out:
            continue
        names[key] = record_name(key, study)
        recording, cause = remembered_recording(study, key, memo)
        if recording is None:
            unready[key] = cause
            continue
        ready = SiteRecord(
            key=key,
            name=names[key],
            waveform=recording.waveform,
            instrument=record.instrument,
            channel=record.sensor.channel,
            direction_deg=record.sensor.direction_deg,
            polarity_known=record.sensor.polarity != "unknown",
            picks=recording.picks,
            inputs=(recording_inputs(study, key), record.instrument),
        )
        records.append(ready)
    return Site(
        key=station_key,
        name=station_name(station_key, station),
        records=tuple(records),
        unready=unready,
        names=names,
        origin=event.time,
        depth_km=event.depth_km,
        surface_ray=Ray.between(event.position, 0, station.position) if event.position and station.position else None,
        has_epicentre=event.position is not None,
        has_position=station.position is not None,
        position=station.position,
    )
