"""The study's events of known mechanism, ready to be matched."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from seismo_core.basics import InputError, Progress, about, no_progress
from seismo_core.crust import Bounds, CrustFit, Quake
from seismo_core.crust.matching import Matcher, WaveFit
from seismo_core.earth import VelocityModel
from seismo_core.faults import Plane
from seismo_core.formats.velocity_models.as_text import shipped_models
from seismo_core.memo import Memo
from seismo_core.notices import Notice, left_out
from seismo_core.study.document.digest import digest_of
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.tensor.run import inputs_of
from seismo_core.tensor.event.inputs import observations_of


@dataclass(frozen=True)
class Waves:
    quakes: tuple[Quake, ...]
    problem: str
    warnings: tuple[Notice, ...]
    digest: str
    fits: tuple[WaveFit, ...]
    """The waveform fits in the model that was found, unless that model is out of date."""
    paths: tuple[tuple[str, str], ...] = ()
    """Every pair of an event and a station, including those that are not chosen."""


def bounds_of(study: Study) -> Bounds:
    return study.crust.bounds or Bounds.around(shipped_models()["ak135-crust"], 0.1)


def quakes_of(study: Study, memo: Memo) -> tuple[list[Quake], list[Notice], str]:
    """Return the events to match, warnings, and a digest of the search's inputs.

    Records are used and flipped as in the Tensor tab.
    """
    quakes, warnings = [], []
    inputs: list[object] = [study.crust.fit, bounds_of(study)]
    for key, event in study.events.items():
        tensor_settings = study.tensor_settings(key)
        name = event_name(key, event)
        if not tensor_settings.known.mechanism:
            continue
        depth = event.depth_km if tensor_settings.known.depth_km is None else tensor_settings.known.depth_km
        if event.time is None or event.position is None or depth is None:
            raise InputError(f"{name} needs its origin time, epicentre and depth.", code="no-origin", setting="event")
        found, names, unusable = observations_of(inputs_of(study, key, memo))
        warnings += [left_out(names[record], cause) for record, cause in unusable.items()]
        used = {
            record: observation for record, (observation, _) in found.items() if tensor_settings.choice_of(record).used
        }
        records = [
            observation.flipped() if tensor_settings.choice_of(record).flipped else observation
            for record, observation in used.items()
        ]
        with about(name):
            if not records:
                raise InputError(warnings[-1] if unusable else "it has no records.")
        quakes.append(Quake(name, event.time, depth, Plane.parse(tensor_settings.known.mechanism), records))
        inputs += [event.time, event.position, depth, tensor_settings.known]
        for record in used:
            stored = study.records[record]
            file = study.records[record].digital
            inputs += [
                *stored.lines,
                stored.geometry,
                stored.timing,
                stored.sensor,
                stored.instrument,
                file and file.fingerprint,
            ]
            inputs += [study.stations[stored.station].position, tensor_settings.choice_of(record).flipped]
    if not quakes:
        raise InputError("No event has a known mechanism yet. Select one that has records, and give its mechanism.")
    return quakes, warnings, digest_of(*inputs)


def paths_of(quakes: Sequence[Quake]) -> list[tuple[str, str]]:
    return list(dict.fromkeys((quake.name, each.station) for quake in quakes for each in quake.observations))


def on_path(quakes: Sequence[Quake], path: tuple[str, str]) -> list[Quake]:
    return [
        replace(quake, observations=[each for each in quake.observations if each.station == path[1]])
        for quake in quakes
        if quake.name == path[0] and any(each.station == path[1] for each in quake.observations)
    ]


def path_name(path: tuple[str, str] | None) -> str:
    return "{} to {}".format(*path) if path else "All paths"


def with_kept(study: Study, model: VelocityModel, name: str) -> Study:
    if not name or name in [kept.name for kept in study.crust.kept]:
        raise InputError("A kept model has that name already. Choose another." if name else "Give the model a name.")
    return study.changed(crust=study.crust.changed(kept=[*study.crust.kept, model.changed(name=name)]))


def waves_of(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> Waves:
    memo = memo or Memo()
    settings = study.crust
    try:
        quakes, warnings, digest = quakes_of(study, memo)
        paths = paths_of(quakes)
        if settings.path in paths and settings.path:
            quakes, digest = on_path(quakes, settings.path), digest_of(digest, settings.path)
        matcher = memo.get("matcher", digest, lambda: Matcher(quakes, settings.fit))
        model = settings.found.model if settings.found and digest == settings.found_from else None
        fits = memo.get("fits", (digest, model), lambda: matcher.fits(model.table) if model else [])
    except InputError as error:
        return Waves((), error.notice, (), "", ())
    return Waves(tuple(quakes), "", tuple(warnings), digest, tuple(fits), tuple(paths))


def with_fit(study: Study, found: CrustFit, digest: str) -> Study:
    return study.changed(crust=study.crust.changed(found=found, found_from=digest))


def use_for_tensors(study: Study, model: VelocityModel) -> Study:
    """Use the model for the moment tensor of every event that has records."""
    events = {record.event for record in study.records.values()}
    return study.changed(
        tensors=study.tensors | {key: study.tensor_settings(key).changed(model=model) for key in events}
    )


def use_for_locations(study: Study, model: VelocityModel, corrections: dict[str, tuple[float, float]]) -> Study:
    locations = {
        key: study.location_settings(key).changed(crust=model, corrections=corrections) for key in study.events
    }
    return study.changed(locations=locations)
