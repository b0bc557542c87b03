"""Mw from the long-period wave train against synthetics, for the event and for each station."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from seismo_core.basics import InputError, Progress
from seismo_core.greens.functions import LONG_PERIOD_KM
from seismo_core.magnitudes.rows import MW, TRAIN, Row
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.spectra import Estimate
from seismo_core.tensor.event.inputs import EventInputs, Observed, observations_of

if TYPE_CHECKING:
    from seismo_core.tensor.event.windows import EventFit
    from seismo_core.tensor.windows.fitting import WindowFit


@dataclass(frozen=True)
class WaveTrain:
    mw: Estimate
    all_clipped: bool
    """Whether every wave is clipped or cut short."""
    rows: tuple[Row, ...]
    caveats: tuple[Notice, ...]
    is_lower_bound: bool


def wave_train(event: EventInputs, settings: MagnitudeSettings, progress: Progress, memo: Memo) -> WaveTrain:
    """Fit the wave train, with the same errors of gain, clock and polarity as the moment tensor assumes.

    Raises `InputError` with the reason if the records cannot give an Mw.
    """
    found = _observations(event)
    from seismo_core.tensor.event.windows import fit_event  # this imports numba, which is slow

    row_keys = {record.key: f"{site.key}/{TRAIN}" for site in event.sites for record in site.records}
    if not (in_use := [key for key in found if settings.included.get(row_keys[key], True)]):
        raise InputError("Every station's wave train is left out.")
    fitted = fit_event(event, found, in_use, settings.medium.mw_formula, progress, memo)
    used = [key for key in fitted.motions if key in in_use]
    unused = {row_keys[key]: motion.observation for key, motion in fitted.motions.items() if key not in in_use}
    rows = [Row(key, MW, seen.station, "", seen.ray.distance_deg, phase=TRAIN) for key, seen in unused.items()]
    rows += _station_rows(fitted.fit, [event.records[key].name for key in used], [row_keys[key] for key in used])
    mw, caveats = _event_mw(fitted, rows)
    return WaveTrain(mw, fitted.fit.lower_bound, tuple(rows), tuple(caveats), fitted.size.is_lower_bound)


def _observations(event: EventInputs) -> dict[str, Observed]:
    if event.origin is None:
        raise InputError("The origin time is not known.", code="no-origin", setting="event")
    found, _, causes = observations_of(event)
    if not any(observed.observation.ray.distance_km >= LONG_PERIOD_KM[0] for observed in found.values()):
        near = f"No station is {LONG_PERIOD_KM[0]} km away or more."
        raise InputError(near if found else next(iter(causes.values()), "There are no records."))
    return found


def _station_rows(fit: "WindowFit", names: Sequence[str], row_keys: Sequence[str]) -> list[Row]:
    """`names` and `row_keys` are those of the fit's records."""
    from seismo_core.tensor.windows.review import left_out, review, source_to_show, wave_fits

    shown = source_to_show(fit)
    rows = []
    for sensor, likelihood in zip(fit.sensors, fit.likelihoods, strict=True):
        reviewed = review(fit, sensor, likelihood)
        lost = [window.wave for window in sensor.windows if not window.whole]
        row = Row(
            key=row_keys[sensor.records[0]],
            scale=MW,
            station=sensor.station,
            components="+".join(names[index] for index in sensor.records),
            distance_deg=sensor.ray.distance_deg,
            magnitude=reviewed.mw,
            phase=TRAIN,
            waves=tuple(wave_fits(fit, reviewed, shown)),
            lower_bound=not sensor.whole,
            notes=(left_out(lost),) if lost and sensor.whole else (),
            outlier=reviewed.has_wrong_gain,
            included=bool(sensor.whole),
        )
        rows.append(row)
    return rows


def _event_mw(fitted: "EventFit", rows: Sequence[Row]) -> tuple[Estimate, list[Notice]]:
    """Return the fit's Mw, with its interval widened for misfits and for friction, and its caveats."""
    from seismo_core.tensor.windows.size import widened

    fit, waves = fitted.fit, [wave for row in rows for wave in row.waves]
    mw, caveats = widened(fitted.size.mw, fit, waves)
    caveats += fitted.size.warnings
    if fit.posterior.mw.high - fit.posterior.mw.low > 0.45:
        caveats.append(
            Notice(
                "mechanism-uncertain",
                "The mechanism, its dip or its depth is uncertain, and that makes Mw uncertain.",
                setting="tensor",
            )
        )
    if len({sensor.station for sensor in fit.sensors}) < 3:
        caveats.append(Notice("few-stations", "With fewer than three stations, a wrong gain would not show."))
    return mw, caveats
