"""Choosing among a study's events, and inverting their travel times from several starts."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from seismo_core.basics import InputError, Progress, no_progress, part_of
from seismo_core.crust import TimesRun, TimesSettings, invert_times
from seismo_core.crust.rays import FARTHEST_KM
from seismo_core.earth import VelocityModel
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats.velocity_models.as_text import shipped_models
from seismo_core.location import Location, LocationSettings, locate
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.location.run import readings_of
from seismo_core.words import counted

_MIN_EVENTS = 3


@dataclass(frozen=True)
class Times:
    runs: tuple[TimesRun, ...]
    problem: str
    chosen: dict[str, Location]
    left_out: dict[str, str]
    """By event key, `chosen` has the starting locations and `left_out` says why each other event is not used."""

    @property
    def best(self) -> TimesRun:
        return min(self.runs, key=lambda run: run.rms_s[-1])

    @property
    def warnings(self) -> list[Notice]:
        best = self.best
        found = (
            [Notice("not-converged", "The iterations ran out before the model settled.")] if not best.converged else []
        )
        if not best.sampled.all():
            layers = ", ".join(str(number + 1) for number in np.flatnonzero(~best.sampled))
            text = f"Too few rays cross layer {layers}, so its speeds depend on the starting model."
            found.append(Notice("layer-unresolved", text))
        middles = best.model.tops_km + np.maximum(best.model.table[:, 0], 1) / 2
        speeds = [run.model.table[np.searchsorted(run.model.tops_km, middles) - 1, 1] for run in self.runs]
        if (apart := np.ptp(speeds, axis=0)[best.sampled].max(initial=0)) > 0.1:
            text = f"Different starting models give speeds up to {apart:.2f} km/s apart, so the model is not unique."
            found.append(Notice("model-not-unique", text, "serious"))
        return found + (
            [Notice("left-out", f"{counted(len(self.left_out), 'event')} had to be left out.")] if self.left_out else []
        )


def start_of(study: Study) -> VelocityModel:
    return study.crust.start or shipped_models()["ak135-crust"]


def starts_of(study: Study) -> list[VelocityModel]:
    first = start_of(study)
    spread = study.crust.times.spread_percent
    starts = [first, *study.crust.more_starts]
    for percent in (-spread, spread) if spread else ():
        table = first.table
        table[:, 1:3] *= 1 + percent / 100
        starts.append(VelocityModel.checked(name=f"{percent:+g} %", layers=table.round(3).tolist()))
    return starts


def _objection(location: Location, settings: TimesSettings) -> str:
    untimed = {arrival.station for arrival in location.arrivals if not arrival.clock_known}
    timed = np.array([arrival.station not in untimed for arrival in location.arrivals])
    near = timed & (location.weights > 0) & (location.distances_deg * KM_PER_DEGREE < FARTHEST_KM)
    stations = len({arrival.station for arrival, used in zip(location.arrivals, near, strict=True) if used})
    if stations < settings.min_stations or near.sum() < 4:
        return f"Only {stations} stations within {FARTHEST_KM:g} km."
    if location.gap_deg > settings.max_gap_deg:
        return f"Its azimuthal gap is {location.gap_deg:.0f}°."
    return f"Its RMS is {location.rms_s:.2f} s." if location.rms_s > settings.max_rms_s else ""


def invert_study_times(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> Times:
    """Invert the travel times of a study's events. If there is no result, `problem` says why.

    The events are first located in the first starting model, without station corrections.
    """
    memo = memo or Memo()
    settings = study.crust.times
    starts = starts_of(study)
    chosen, left_out = {}, {}
    for number, (key, event) in enumerate(study.events.items()):
        progress(0.5 * number / len(study.events))
        if arrivals := tuple(readings_of(study, key, memo)[0].values()):
            how = LocationSettings(date=study.location_settings(key).settings.date or event.time, resamples=0)
            location, cause = memo.attempt(key, (arrivals, how, starts[0]), partial(locate, arrivals, how, starts[0]))
            if location and not (cause := _objection(location, settings)):
                chosen[key] = location
            else:
                left_out[key] = cause
    try:
        if len(chosen) < _MIN_EVENTS:
            example = [f"{event_name(key, study.events[key])}: {cause}" for key, cause in left_out.items()][:1]
            raise InputError(
                " ".join(
                    [
                        f"This needs many local events; {len(chosen)} of {len(chosen) + len(left_out)} pass "
                        f"the selection.",
                        *example,
                    ]
                )
            )
        locations = list(chosen.values())
        second_half = part_of(progress, 1, 2)
        runs = [
            memo.get(
                ("run", n),
                (locations, start, settings),
                partial(invert_times, locations, start, settings, part_of(second_half, n, len(starts))),
            )
            for n, start in enumerate(starts)
        ]
    except InputError as error:
        return Times((), error.notice, chosen, left_out)
    return Times(tuple(runs), "", chosen, left_out)
