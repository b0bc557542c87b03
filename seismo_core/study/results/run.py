"""Keeping a result with its settings, restoring it, and preferring it for export."""

from collections.abc import Iterable

from seismo_core.basics import InputError
from seismo_core.formats.fields import field_text
from seismo_core.magnitudes import SCALES
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.formulas import MS_BY_PREFERENCE
from seismo_core.magnitudes.rows import MW
from seismo_core.notices import Notice
from seismo_core.study.document.digest import digest_of
from seismo_core.study.document.edits import polarity_and_clock, without_outdated_choices
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Output
from seismo_core.study.location.run import NO_DATE, EventLocation
from seismo_core.study.magnitudes.tables import leading
from seismo_core.study.results.settings import Figures, SavedResult
from seismo_core.study.tensor.tables import verdict
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.times import to_millisecond
from seismo_core.words import joined


def keep_result(study: Study, result: EventSize | EventLocation | EventTensor, name: str) -> Study:
    """Store a result in the study under a name, with the settings that produced it.

    Parameters
    ----------
    study : Study
        The study from which the result was found.
    result : EventSize, EventLocation or EventTensor
        The result of `size_event`, `locate_event` or `invert_event`.
    name : str
        A name that no other result of this event has.

    Returns
    -------
    Study
        A new study, with the result as the last entry of `results`.

    Raises
    ------
    InputError
        If the name is in use, or if the result has no Mw or Ms, no dated location, or no tensor to keep.
    """
    event = result.event
    common = {"event": event, "name": name.strip(), "records_digest": _records_digest(study, event)}
    tensor = study.tensor_settings(event)
    then = {key: polarity_and_clock(study.records[key]) for key in tensor.records if key in study.records}
    of_waves = {"origin": study.events[event], "tensor": tensor, "polarities_and_clocks": then}
    if isinstance(result, EventSize):
        figures, notices = _of_size(result)
        settings = {"kind": "magnitude", "magnitudes": study.magnitude_settings(event), **of_waves}
    elif isinstance(result, EventTensor):
        figures, notices = _of_tensor(result)
        settings = {"kind": "tensor", **of_waves}
    else:
        figures, notices = _of_location(result), result.warnings
        settings = {"kind": "location", "location": study.location_settings(event)}
    remarks = " ".join(notice for notice in notices if notice.severity in ("error", "serious"))
    return with_result(study, SavedResult.checked(**common, **settings, figures=figures, remarks=remarks))


def with_result(study: Study, result: SavedResult) -> Study:
    _check_name(study, result.event, result.name)
    return study.add("results", result)[0]


def _check_name(study: Study, event: str, name: str) -> None:
    if any(other.name == name for other in study.results_of(event).values()):
        raise InputError(f"This event already has a result named {name!r}. Choose another name.")


def _of_size(size: EventSize) -> tuple[Figures, Iterable[Notice]]:
    mw = size.summary(MW)
    ms = next((summary for summary in leading(size) if summary.scale in MS_BY_PREFERENCE), None)
    if not (mw or ms):
        raise InputError("There is no Mw and no Ms to keep.")
    figures = Figures.checked(
        mw=mw and mw.mean.value,
        mw_interval=mw and (mw.mean.low, mw.mean.high),
        ms=ms and ms.mean.value,
        mw_is_lower_bound=size.mw_is_lower_bound,
    )
    return figures, mw.caveats if mw else ()


def _of_tensor(result: EventTensor) -> tuple[Figures, Iterable[Notice]]:
    if (solution := result.solution) is None:
        raise InputError(result.problem)
    best = solution.best
    figures = Figures.checked(
        mw=best.mw,
        mw_interval=(solution.mw.low, solution.mw.high),
        mw_is_lower_bound=solution.mw_is_lower_bound,
        depth_km=best.depth_km,
        mechanism=str(best.tensor.planes[0]),
        kagan_90_deg=solution.kagan_90_deg,
    )
    return figures, [*verdict(solution), *result.warnings]


def _of_location(result: EventLocation) -> Figures:
    if (location := result.location) is None or not location.dated:
        raise InputError(result.problem or NO_DATE)
    return Figures.checked(
        time=to_millisecond(location.time),
        latitude=location.latitude,
        longitude=location.longitude,
        depth_km=location.depth_km,
        ellipse_km=location.ellipse[:2],
    )


def _records_digest(study: Study, event: str) -> str:
    """Hash an event's records without their keys and paths, which change when a study is moved or merged."""
    digests = []
    for record in study.records.values():
        if record.event == event:
            sheet, station = study.sheet_of(record), study.stations[record.station]
            plain = record.model_copy(
                update=dict.fromkeys(("event", "station", "sheet", "digital"), None)
                | {"output": Output(), "dismissed": ()}
            )
            source = sheet.frame if sheet else record.digital and (record.digital.fingerprint, record.digital.code)
            digests.append(
                digest_of(plain.model_dump_json(exclude_defaults=True, warnings=False), source, station.position)
            )
    return digest_of(*sorted(digests))


def is_outdated(study: Study, result: SavedResult) -> bool:
    """Whether the event's records have changed since the result was kept, so that it may now come out differently."""
    return bool(result.records_digest) and result.records_digest != _records_digest(study, result.event)


def origin_changes(study: Study, result: SavedResult) -> str:
    """Say how a result's origin differs from the event's, like "the depth was 7 km". The text may be empty."""
    then, now = result.origin, study.events[result.event]
    return joined(
        [
            f"the {str(field.title).lower()} was {field_text(getattr(then, name)) or 'not given'}"
            + (" km" if name == "depth_km" and then.depth_km is not None else "")
            for name, field in type(now).model_fields.items()
            if then
            and name in ("time", "latitude", "longitude", "depth_km")
            and getattr(then, name) != getattr(now, name)
        ]
    )


def restore_result(study: Study, key: str) -> Study:
    """Restore the settings of a kept result, and the origin for which it was found.

    Readings that were added after the result was kept stay in the study, but are not used. A record's polarity flip or
    time shift is not restored if its polarity or clock has been corrected since then.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    key : str
        The result's key in `study.results`.

    Returns
    -------
    Study
        A new study with the restored settings.

    Raises
    ------
    InputError
        If there is no such result, or if it is a published solution, which has no settings.
    """
    if key not in study.results:
        raise InputError(f"The study has no result {key}.")
    result = study.results[key]
    event = result.event
    if result.kind == "published":
        raise InputError("A published solution has no settings to restore.")
    if result.origin:
        study = study.put("events", event, result.origin.changed(name=study.events[event].name))
    if result.tensor:
        tensor, _ = without_outdated_choices(study, result.tensor, result.polarities_and_clocks)
        study = study.put("tensors", event, tensor.changed(known=study.tensor_settings(event).known))
    if then := result.magnitudes:
        added = [
            reading
            for reading in study.magnitude_settings(event).readings.values()
            if reading not in then.readings.values()
        ]
        settings = then.with_readings(added)
        rows = [f"{name}/{scale}" for name in settings.readings.keys() - then.readings.keys() for scale in SCALES]
        study = study.put(
            "magnitudes", event, settings.changed(included=settings.included | dict.fromkeys(rows, False))
        )
    if located := result.location:
        now, read = study.location_settings(event), {(arrival.station, arrival.phase) for arrival in located.arrivals}
        later = (
            arrival.changed(used=False) for arrival in now.arrivals if (arrival.station, arrival.phase) not in read
        )
        arrivals = (*located.arrivals, *later)
        study = study.put(
            "locations", event, located.changed(arrivals=arrivals, others=now.others, accepted=now.accepted)
        )
    return study


def with_preference(study: Study, key: str, preferred: bool) -> Study:
    """An event has at most one preferred magnitude, one location and one mechanism."""
    result = study.results[key]
    for other_key, other in study.results_of(result.event).items():
        if preferred and other.preferred and other.topics & result.topics:
            study = study.put("results", other_key, other.changed(preferred=False))
    return study.put("results", key, result.changed(preferred=preferred))


def renamed_result(study: Study, key: str, name: str) -> Study:
    result = study.results[key]
    if name.strip() != result.name:
        _check_name(study, result.event, name.strip())
    return study.put("results", key, result.changed(name=name.strip()))


def without_results(study: Study, keys: Iterable[str]) -> Study:
    return study.changed(results={key: study.results[key] for key in study.results if key not in set(keys)})


def as_preferred(study: Study, event: str, kind: str) -> tuple[Study, list[Notice]]:
    """The study with the settings of its preferred magnitude, location or tensor, if one was kept."""
    for key, result in study.results_of(event).items():
        if result.preferred and result.kind == kind:
            notices = [
                Notice("preferred-result", f"The {kind} is exported with the settings of {result.name!r}.", "info")
            ]
            if is_outdated(study, result):
                text = (
                    f"The records have changed since {result.name!r} was kept, so the exported {kind} may differ "
                    "from it."
                )
                notices.append(Notice("outdated-result", text, "serious"))
            if changes := origin_changes(study, result):
                text = (
                    f"The exported {kind} is for the origin that {result.name!r} was kept with, in which {changes}. "
                    "For the present origin, keep the result again and prefer that one."
                )
                notices.append(Notice("outdated-result", text, "serious"))
            return restore_result(study, key), notices
    return study, []
