"""From a study's records to prepared observations, and on to a solution."""

from dataclasses import dataclass
from functools import partial

from seismo_core.basics import InputError, Progress, about, no_progress, part_between, part_of
from seismo_core.earth import Ray, VelocityModel
from seismo_core.formats import Sensor
from seismo_core.formats.models import shipped_models
from seismo_core.greens import Greens, greens_functions
from seismo_core.greens.functions import DISTANCES_KM
from seismo_core.study.choices import Inverting
from seismo_core.study.model import Study
from seismo_core.study.names import record_name
from seismo_core.study.sizing.memo import Memo
from seismo_core.study.sizing.site import Part, Site, site_of
from seismo_core.tensor import Observation, Prepared, Solution, invert, prepare
from seismo_core.tensor.observation import sampling


@dataclass(frozen=True)
class EventTensor:
    event: str
    model: VelocityModel
    solution: Solution | None
    problem: str
    keys: tuple[str, ...]
    """The records of `solution.fits`."""
    names: dict[str, str]
    """Of all the event's records."""
    unusable: dict[str, str]
    """Why each of the other records takes no part."""
    warnings: tuple[str, ...]


def model_of(inverting: Inverting) -> VelocityModel:
    return inverting.model or shipped_models()["ak135"]


def observations_of(
    study: Study, event: str, memo: Memo
) -> tuple[dict[str, tuple[Observation, object]], dict[str, str], dict[str, str]]:
    """By record key: each that can be used, with what it was made from; every record's name; and why the rest
    cannot.
    """
    inverting, facts = study.inverting(event), study.events[event]
    at_surface = study.put("events", event, facts.changed(depth_km=0))  # the depth is what is being sought
    names: dict[str, str] = {}
    unusable: dict[str, str] = {}
    found: dict[str, tuple[Observation, object]] = {}
    for station in study.stations_of(event):
        site = site_of(at_surface, event, station, memo, left_out=())
        unusable |= site.unready
        names |= {
            key: f"{site.name} {record_name(key, study)}" for key in (*(part.key for part in site.parts), *site.unready)
        }
        for part in site.parts:
            try:
                found[part.key] = _observation(site, part, names[part.key], inverting), part.inputs
            except InputError as error:
                unusable[part.key] = str(error)
    return found, names, unusable


def invert_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventTensor:
    """The tensor of the event with this key in `study.events`. If there is none, `problem` says why."""
    memo, inverting, facts = memo or Memo(), study.inverting(event), study.event(event)
    model, settings = model_of(inverting), inverting.settings
    found, names, unusable = observations_of(study, event, memo)
    prepared: dict[str, Prepared] = {}
    try:
        if facts.time is None or facts.position is None:
            raise InputError("A tensor needs the origin time and the epicentre. Give them in the Correct tab.")
        greens = _greens({key: one for key, (one, _) in found.items()}, event, model, inverting, progress, memo)
        for key, (one, source) in found.items():
            progress(0.95)
            shared = (model, settings.depths, settings.window_s, settings.duration_s, settings.filtered, facts.time)
            inputs = (source, one.name, one.ray, one.direction_deg, one.band_hz, shared)
            made, unusable[key] = memo.attempt(
                ("prepared", key), inputs, partial(prepare, one, greens[key], facts.time, settings)
            )
            prepared |= {key: made} if made else {}
        unusable = {key: cause for key, cause in unusable.items() if cause}
        if not prepared:
            with about(next((names[key] for key in unusable), "")):
                raise InputError(
                    next(iter(unusable.values()), "The event has no records. Trace some, or open waveforms.")
                )
        solution = invert(list(prepared.values()), settings, [inverting.choice_of(key) for key in prepared])
    except InputError as error:
        return EventTensor(event, model, None, str(error), tuple(prepared), names, unusable, ())
    used = [key for key in prepared if inverting.choice_of(key).used]
    warnings = list(solution.warnings)
    if all(study.records[key].sensor.polarity == "unknown" for key in used):
        warnings.append("No record's polarity is known, so P and T may be the other way round.")
    if max(prepared[key].observation.ray.distance_km for key in used) > 1500 and model.tops_km[-1] < 100:
        warnings.append(f"The model {model.name} has no mantle structure, which matters beyond 1500 km.")
    return EventTensor(event, model, solution, "", tuple(prepared), names, unusable, tuple(warnings))


def _direction_deg(sensor: Sensor, ray: Ray) -> tuple[float, float]:
    """Records that were turned to radial and transverse say so by their last letter."""
    if sensor.direction_deg:
        return sensor.direction_deg
    turn = {"R": 180, "T": 270}.get(sensor.channel[-1:].upper())
    if turn is None or ray.back_azimuth_deg is None:
        raise InputError(
            "The sensor's direction is not known. Give its azimuth, or a channel code ending in Z, N or E."
        )
    return (ray.back_azimuth_deg + turn) % 360, 90.0


def _observation(site: Site, part: Part, name: str, inverting: Inverting) -> Observation:
    if not DISTANCES_KM[0] <= site.ray.distance_km <= DISTANCES_KM[1]:
        raise InputError(
            "It is {:.0f} km away; Green's functions reach from {} to {} km.".format(
                site.ray.distance_km, *DISTANCES_KM
            )
        )
    waveform, record = part.recording.waveform, part.record
    return Observation(
        name, site.name, waveform, record.instrument.response(), site.ray, _direction_deg(record.sensor, site.ray),
        inverting.choice_of(part.key).band_hz(inverting.settings), "" if waveform.unit == "mm" else site.key,
    )  # fmt: skip


def _greens(
    observations: dict[str, Observation],
    event: str,
    model: VelocityModel,
    inverting: Inverting,
    progress: Progress,
    memo: Memo,
) -> dict[str, Greens]:
    batches: dict[tuple[float, float], dict[str, float]] = {}
    for key, one in observations.items():
        batches.setdefault(sampling(one.ray, one.band_hz, inverting.settings), {})[key] = round(one.ray.distance_km, 2)
    depths = inverting.settings.depths_km
    found: dict[str, Greens] = {}
    for number, (grid, distances) in enumerate(batches.items()):
        part = part_of(part_between(progress, 0, 0.9), number, len(batches))
        compute = partial(greens_functions, model, depths, list(distances.values()), *grid, progress=part)
        found |= dict(
            zip(distances, memo.get(("greens", event, number), (model, depths, grid, distances), compute), strict=True)
        )
    return found
