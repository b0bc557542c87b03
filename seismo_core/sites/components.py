"""Checking a station's components against each other, by the particle motion of P."""

from collections.abc import Sequence

from seismo_core.basics import InputError
from seismo_core.instruments import Response
from seismo_core.instruments.orientation import Orientation, check_orientation
from seismo_core.instruments.particle_motion import OrientedRecord, particle_motion
from seismo_core.sites.site import Site, SiteRecord, belong_together

_SLACK_S = {"picked": 1.0, "predicted": 10.0}


def perpendicular_sets(records: Sequence[SiteRecord]) -> list[list[SiteRecord]]:
    """Perpendicular records, with those of one kind of instrument together where a station has several."""
    left = [record for record in records if record.direction_deg]
    sets = []
    while left:
        members = [left[0]]
        for record in sorted(left[1:], key=lambda record: record.instrument.kind != members[0].instrument.kind):
            if belong_together([*members, record]):
                members.append(record)
        left = [record for record in left if all(record is not other for other in members)]
        sets += [members] if len(members) > 1 else []
    return sets


def orientation_of(site: Site, records: Sequence[SiteRecord]) -> Orientation:
    ray = site.ray
    picks = sorted(record.picks["P"] for record in records if "P" in record.picks)
    if (arrival := picks[len(picks) // 2] if picks else site.predicted.get("P")) is None:
        text = "The time of P is not known. Pick it, or give the origin time."
        raise InputError(text, code="no-origin", setting="event")
    if ray.back_azimuth_deg is None:
        raise InputError("The station is at the epicentre.")
    as_written = all(record.instrument.kind == "unknown" for record in records)
    traces = []
    for record in records:
        response = Response((), (), 1.0) if as_written else record.instrument.response()
        traces.append(OrientedRecord(record.name, record.waveform, response, record.direction_deg or (0, 0)))
    until_s = (ray.travel_time_s("S") or 1e4) - (ray.travel_time_s("P") or 0)
    motion = particle_motion(traces, arrival, until_s, min(_SLACK_S["picked" if picks else "predicted"], until_s / 2))
    return check_orientation(motion, ray.back_azimuth_deg)
