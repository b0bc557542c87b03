"""An event's records, and what the user has said of them, as a fit by windows takes them."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy

from seismo_core.basics import InputError, Progress, part_between, part_of
from seismo_core.greens import Greens
from seismo_core.greens.functions import LONG_PERIOD_KM, long_period_greens
from seismo_core.memo import Memo
from seismo_core.notices import as_notice
from seismo_core.sites.site import USUAL_DEPTH_KM
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.spectra.settings import MwFormula
from seismo_core.spectra.uncertainty import DRAWS, gain_ratios
from seismo_core.tensor.event.inputs import EventInputs, Observed
from seismo_core.tensor.settings import parse_depths
from seismo_core.tensor.windows.fitting import FirstMotions, Hypocentre, WindowFit, fit_windows
from seismo_core.tensor.windows.guess import first_moment_nm
from seismo_core.tensor.windows.motion import Motion, motion_of
from seismo_core.tensor.windows.neighbours import neighbours_of
from seismo_core.tensor.windows.paths import FAR_KM, far_model
from seismo_core.tensor.windows.prior import DEEP_KM, depths_for
from seismo_core.tensor.windows.sensors import TrustedRecord
from seismo_core.tensor.windows.size import Size, size_of

_KNOWN_POLARITY_PERCENT = 1.0
_DEPTH_SLACK = 1.15
"""Neighbours count if their depths are within this factor of those that are tried."""
_DEEP_SHARE = 0.15
"""A deep range is tried if this share of the neighbours is deep. Nearly all deep earthquakes have a larger share."""


@dataclass(frozen=True, eq=False)
class EventFit:
    fit: WindowFit
    motions: dict[str, Motion]
    """All the usable records by key, including those that the user has left out."""
    causes: dict[str, str]
    """Why each of the other records cannot be used."""
    other_depths: tuple[WindowFit, float] | None = None
    """The fit at the less likely range of depths, if one was tried, and its chance."""

    @cached_property
    def size(self) -> Size:
        return size_of(self.fit, self.other_depths)


def hypocentres_of(event: EventInputs) -> list[tuple[Hypocentre, float]]:
    """The ranges of depth that are fitted apart, each with its chance. The first is the usual one.

    If no depth is given, and the place has deep earthquakes, a deep range is tried too.
    """
    depth, settings = event.depth_km, event.settings.windows
    every = (
        neighbours_of(event.epicentre, event.origin)
        if settings.neighbours and event.epicentre and event.origin
        else None
    )

    def about(depth_km: float | None, depths_km: list[float]) -> Hypocentre:
        shallowest = depths_km[0] / _DEPTH_SLACK if depths_km[0] > USUAL_DEPTH_KM else 0
        return Hypocentre(
            depth_km,
            depths_km,
            (every and every.between(shallowest, _DEPTH_SLACK * max(depths_km[-1], USUAL_DEPTH_KM))) or None,
        )

    usual = about(depth, parse_depths(settings.depths) if settings.depths else depths_for(depth))
    near = every and every.between(0, np.inf)
    if depth is not None or settings.depths or not near:
        return [(usual, 1.0)]
    is_deep = near.depths_km > DEEP_KM
    if (share := float(near.weights @ is_deep)) < _DEEP_SHARE:
        return [(usual, 1.0)]
    chance, middle = (share * len(near) + 0.5) / (len(near) + 1), float(np.median(near.depths_km[is_deep]))
    return [(usual, 1 - chance), (about(middle, depths_for(middle)), chance)]


def _greens(
    event: EventInputs, depths: list[float], distances_km: list[float], progress: Progress, memo: Memo
) -> dict[float, Greens]:
    found = dict[float, Greens]()
    models = {False: event.model, True: far_model(event.mantle)}
    groups = sorted({distance > FAR_KM for distance in distances_km})
    for number, far in enumerate(groups):
        distances = sorted({distance for distance in distances_km if (distance > FAR_KM) == far})
        compute = partial(long_period_greens, models[far], depths, distances, part_of(progress, number, len(groups)))
        found |= dict(
            zip(
                distances,
                memo.get(
                    ("long greens", event.key, far, depths[-1] > DEEP_KM), (models[far], depths, distances), compute
                ),
                strict=True,
            )
        )
    return found


def motions_of(
    event: EventInputs, hypocentre: Hypocentre, found: dict[str, Observed], progress: Progress, memo: Memo
) -> tuple[dict[str, Motion], dict[str, str]]:
    """Return two dicts by record key: the usable motions, and why the other records cannot be used."""
    tensor_settings = event.settings
    origin = event.origin
    depths = hypocentre.depths_km
    assert origin
    distances = {key: round(observed.observation.ray.distance_km, 1) for key, observed in found.items()}
    causes = {
        key: f"It is {distance:.0f} km away; long waves are fitted from {LONG_PERIOD_KM[0]} km on."
        for key, distance in distances.items()
        if distance < LONG_PERIOD_KM[0]
    }
    greens = _greens(event, depths, [distances[key] for key in found if key not in causes], progress, memo)
    depth_km = max(hypocentre.depth_km or USUAL_DEPTH_KM, 0)
    motions = {}
    for key in [key for key in found if key not in causes]:
        observation, inputs = found[key]
        noise_mm = tensor_settings.choice_of(key).noise_mm
        observation = replace(observation, ray=replace(observation.ray, depth_km=depth_km))
        make = partial(motion_of, observation, greens[distances[key]], origin, noise_mm)
        motion, cause = memo.attempt(
            ("motion", key, depths[-1] > DEEP_KM), (inputs, event.model, depths, depth_km, origin, noise_mm), make
        )
        if motion:
            motions[key] = motion
        else:
            causes[key] = cause
    return motions, causes


def rough_mw(event: EventInputs, found: dict[str, Observed], progress: Progress, memo: Memo) -> float | None:
    hypocentre = hypocentres_of(event)[0][0]
    motions = motions_of(event, hypocentre, found, progress, memo)[0]
    if not motions:
        return None
    moment = first_moment_nm(
        list(motions.values()), hypocentre.depths_km, hypocentre.depth_km, event.settings.windows.longest_period_s
    )
    return float(moment_magnitude(moment, "iaspei"))


def _trusted(event: EventInputs, key: str, motion: Motion) -> TrustedRecord:
    tensor_settings = event.settings
    record = event.records[key]
    waveform = motion.observation.waveform
    choice = tensor_settings.choice_of(key)
    settings = tensor_settings.windows
    gain_error = settings.gain_error_percent / 100
    if choice.gain_error_percent is not None:
        gain_error = choice.gain_error_percent / 100
    elif record.instrument.uncertain:
        stated = float(np.log(gain_ratios(record.instrument, np.array([0.02]), np.ones(DRAWS), 0)).std())
        of_gain = record.instrument.errors.keys() & {"gain", "transfer_k"} & set(record.instrument.constants_in_use)
        gain_error = stated if of_gain else math.hypot(stated, gain_error)
    drift_s = waveform.speed_error * max((motion.observation.ray.travel_time_s("S") or 0) - motion.span_s[0], 0)
    clock_error_s = settings.clock_error_s if choice.clock_error_s is None else choice.clock_error_s
    reversed_percent = choice.reversed_percent
    if reversed_percent is None:
        reversed_percent = _KNOWN_POLARITY_PERCENT if record.polarity_known else settings.reversed_percent
    return TrustedRecord(
        motion.corrected(choice.flipped, choice.shift_s or 0),
        gain_error,
        min(math.hypot(clock_error_s, drift_s), 60),
        reversed_percent / 100,
        choice.weight,
        (choice.low_hz, choice.high_hz),
    )


def fit_event(
    event: EventInputs,
    found: dict[str, Observed],
    in_use: Collection[str],
    mw_formula: MwFormula,
    progress: Progress,
    memo: Memo,
) -> EventFit:
    """Fit the records whose keys are in `in_use`. Raises `InputError` if they give no fit."""
    fits, chances, errors = [], [], []
    hypocentres = hypocentres_of(event)
    for number, (hypocentre, chance) in enumerate(hypocentres):
        part = part_of(progress, number, len(hypocentres))
        motions, causes = motions_of(event, hypocentre, found, part_between(part, 0, 0.7), memo)
        used = {key: motion for key, motion in motions.items() if key in in_use}
        try:
            if not motions:
                key, cause = next(iter(causes.items()))
                raise InputError(as_notice(cause).about(found[key].observation.name))
            fit = _fit_at(event, hypocentre, used, mw_formula, part_between(part, 0.7, 1), memo)
        except InputError as error:
            errors.append(error)
        else:
            fits.append(EventFit(fit, motions, causes))
            chances.append(chance)
    if not fits:
        raise errors[0]
    bands = min(each.fit.bands for each in fits)
    odds = np.log(chances) + [each.fit.log_evidence * bands / each.fit.bands for each in fits]
    best, *others = (fits[index] for index in np.argsort(-odds))
    return replace(best, other_depths=(others[0].fit, float(scipy.special.softmax(odds).min()))) if others else best


def _fit_at(
    event: EventInputs,
    hypocentre: Hypocentre,
    motions: dict[str, Motion],
    mw_formula: MwFormula,
    progress: Progress,
    memo: Memo,
) -> WindowFit:
    tensor_settings = event.settings
    if not motions:
        raise InputError("No record is in use.")
    polarities = event.first_motions() if tensor_settings.windows.first_motions else []

    def fit() -> WindowFit:
        rows = np.array(polarities)
        return fit_windows(
            [_trusted(event, key, motion) for key, motion in motions.items()],
            hypocentre,
            tensor_settings.windows,
            first_motions=FirstMotions(rows[:, :3], rows[:, 3]) if polarities else None,
            mw_formula=mw_formula,
            progress=progress,
        )

    said = [(tensor_settings.choice_of(key), event.records[key].polarity_known) for key in motions]
    inputs = (motions, said, hypocentre, tensor_settings.windows, polarities, mw_formula)
    return memo.get(("window fit", event.key, hypocentre.depths_km[-1] > DEEP_KM), inputs, fit)
