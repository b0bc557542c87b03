"""Checking a station's components against each other, by the particle motion of P."""

from collections.abc import Sequence

from seismo_core.basics import InputError
from seismo_core.instruments import Response
from seismo_core.instruments.orientation import Orientation, check_orientation
from seismo_core.instruments.particle_motion import Trace, particle_motion
from seismo_core.sites.site import Site, SiteRecord, belong_together

_SLACK_S = {"picked": 1.0, "predicted": 10.0}


def perpendicular_sets(parts: Sequence[SiteRecord]) -> list[list[SiteRecord]]:
    """Perpendicular records, with those of one kind of instrument together where a station has several."""
    left, sets = [part for part in parts if part.direction_deg], []
    while left:
        own = [left[0]]
        for part in sorted(left[1:], key=lambda part: part.instrument.kind != own[0].instrument.kind):
            if belong_together([*own, part]):
                own.append(part)
        left = [part for part in left if all(part is not other for other in own)]
        sets += [own] if len(own) > 1 else []
    return sets


def orientation_of(site: Site, parts: Sequence[SiteRecord]) -> Orientation:
    ray, picks = site.ray, sorted(part.picks["P"] for part in parts if "P" in part.picks)
    if (arrival := picks[len(picks) // 2] if picks else site.predicted.get("P")) is None:
        raise InputError("The time of P is not known. Pick it, or give the origin time.")
    if ray.back_azimuth_deg is None:
        raise InputError("The station is at the epicentre.")
    as_written, traces = all(part.instrument.kind == "unknown" for part in parts), []
    for part in parts:
        response = Response((), (), 1.0) if as_written else part.instrument.response()
        traces.append(Trace(part.name, part.waveform, response, part.direction_deg or (0, 0)))
    until_s = (ray.travel_time_s("S") or 1e4) - (ray.travel_time_s("P") or 0)
    motion = particle_motion(traces, arrival, until_s, min(_SLACK_S["picked" if picks else "predicted"], until_s / 2))
    return check_orientation(motion, ray.back_azimuth_deg)
