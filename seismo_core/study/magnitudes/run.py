"""The magnitudes of a study's events."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from seismo_core.basics import InputError, Progress, no_progress, part_between
from seismo_core.magnitudes import SCALES, Calibration, calibrate
from seismo_core.magnitudes.event import EventSize, find_size
from seismo_core.magnitudes.rows import MW
from seismo_core.memo import Memo
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.tensor.run import inputs_of

MIN_FOR_CORRECTION = 3
"""A station needs this many readings to get a correction. With fewer, the correction is mostly random scatter."""


def size_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventSize:
    """Measure an event's magnitudes: Mw from the wave train and from spectra, and the others from amplitudes.

    Parameters
    ----------
    study : Study
        The study, which also holds the event's magnitude settings.
    event : str
        The event's key in `study.events`.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    EventSize
        ``summary(scale)`` gives the event's magnitude for "mw" or for a key of `seismo_core.magnitudes.SCALES`, or None
        if there is none. A summary's `mean` has the `value` and the limits `low` and `high` of its 90 % interval. If
        its `is_lower_bound` is true, the magnitude is only known to be above `mean.low`. `mw_method` names the method
        of Mw, and `mw_reason` says why it was chosen or why there is no Mw. `rows` has the values of the single
        stations. A record that gives no magnitude still has a row, with the reason in its `notes`.

    Raises
    ------
    InputError
        If the study has no such event.

    Examples
    --------
    The synthetic event has Mw 5.15.

    >>> from pathlib import Path
    >>> from seismo_core.study import Study, size_event
    >>> from seismo_core.synthetic.network import add_network_event
    >>> study, event = add_network_event(Study(), Path.cwd())
    >>> size = size_event(study, event)
    >>> mw = size.summary("mw").mean
    >>> print(f"Mw {mw.value:.1f}", mw.low < 5.15 < mw.high)
    Mw 5.2 True
    """
    memo = memo or Memo()
    settings = study.magnitude_settings(event)
    inputs = inputs_of(study, event, memo, part_between(progress, 0, 0.1), settings.left_out)
    return find_size(inputs, settings, part_between(progress, 0.1, 1), memo)


def size_by_spectra(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventSize:
    """Do as `size_event` does, but skip the wave-train fit, which takes seconds."""
    return size_event(
        study.put("magnitudes", event, study.magnitude_settings(event).changed(mw_method="spectra")),
        event,
        progress,
        memo,
    )


def calibrate_scale(study: Study, sizes: Sequence[EventSize], scale: str) -> Calibration:
    """Calibrate a scale on the given events.

    Readings outside the formula's range of distances are included, because the calibration is to measure their bias.
    """
    used = []
    mw_of = {}
    names = {size.event: event_name(size.event, study.events[size.event]) for size in sizes}
    if len(set(names.values())) < len(names):
        names = {key: f"{name} ({key})" for key, name in names.items()}
    for size in sizes:
        magnitude_settings = study.magnitude_settings(size.event)
        found = size.summary(MW)
        if (
            mw := found.mean.value
            if found and magnitude_settings.published_mw is None
            else magnitude_settings.published_mw
        ) is not None:
            mw_of[names[size.event]] = mw
        rows = [
            row
            for row in size.rows
            if row.scale == scale
            and magnitude_settings.included.get(row.key, not (row.lower_bound or row.is_superseded))
        ]
        rows = [row for row in rows if row.reading and row.reading.component in SCALES[scale].components]
        used += [
            (names[size.event], row.station, row.distance_deg, row.magnitude.value - row.correction)
            for row in rows
            if row.magnitude
        ]
    events, stations, distances, magnitudes = zip(*used, strict=True) if used else ((), (), (), ())
    return calibrate(events, stations, distances, magnitudes, mw_of)


def calibrations_of(study: Study, sizes: Sequence[EventSize]) -> dict[str, Calibration]:
    """Calibrate every scale that has enough readings."""
    found = {}
    for scale in SCALES:
        with suppress(InputError):
            found[scale] = calibrate_scale(study, sizes, scale)
    return found


def with_station_corrections(study: Study, calibrations: Mapping[str, Calibration]) -> Study:
    """Apply the calibrations' station corrections to every event.

    A station with too few readings gets no correction. If `calibrations` is empty, all corrections are removed.
    """
    corrections = {
        scale: {
            each.station: round(each.correction, 3) for each in found.corrections if each.count >= MIN_FOR_CORRECTION
        }
        for scale, found in calibrations.items()
    }
    corrections = {scale: by_station for scale, by_station in corrections.items() if by_station}
    every = {key: study.magnitude_settings(key).changed(station_corrections=corrections) for key in study.events}
    return study.changed(magnitudes=every)
