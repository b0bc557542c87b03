"""An event's records, and what the user has said of them, as a fit by windows takes them."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from seismo_core.basics import InputError, Progress, part_of
from seismo_core.greens import Greens
from seismo_core.greens.functions import LONG_PERIOD_KM, long_period_greens
from seismo_core.memo import Memo
from seismo_core.sites.site import USUAL_DEPTH_KM
from seismo_core.spectra.settings import MwFormula
from seismo_core.spectra.source import moment_magnitude
from seismo_core.spectra.uncertainty import DRAWS, gain_ratios
from seismo_core.tensor.event.inputs import EventInputs, Observed
from seismo_core.tensor.settings import parse_depths
from seismo_core.tensor.windows.fitting import FirstMotions, Hypocentre, WindowFit, fit_windows
from seismo_core.tensor.windows.guess import first_moment_nm
from seismo_core.tensor.windows.motion import Motion, motion_of
from seismo_core.tensor.windows.paths import FAR_KM, far_model
from seismo_core.tensor.windows.prior import depths_for
from seismo_core.tensor.windows.sensors import TrustedRecord

_KNOWN_POLARITY_PERCENT = 1.0


def hypocentre_of(event: EventInputs) -> Hypocentre:
    depth, listed = event.depth_km, event.settings.windows.depths
    return Hypocentre(depth, parse_depths(listed) if listed else depths_for(depth))


def _greens(event: EventInputs, distances_km: list[float], progress: Progress, memo: Memo) -> dict[float, Greens]:
    depths = hypocentre_of(event).depths_km
    found = dict[float, Greens]()
    models = {False: event.model, True: far_model(event.mantle)}
    groups = sorted({distance > FAR_KM for distance in distances_km})
    for number, far in enumerate(groups):
        distances = sorted({distance for distance in distances_km if (distance > FAR_KM) == far})
        compute = partial(long_period_greens, models[far], depths, distances, part_of(progress, number, len(groups)))
        found |= dict(
            zip(
                distances,
                memo.get(("long greens", event.key, far), (models[far], depths, distances), compute),
                strict=True,
            )
        )
    return found


def motions_of(
    event: EventInputs, found: dict[str, Observed], progress: Progress, memo: Memo
) -> tuple[dict[str, Motion], dict[str, str]]:
    """By record key: those that can be used, and why the others cannot."""
    tensor_settings = event.settings
    origin = event.origin
    depths = hypocentre_of(event)
    assert origin
    distances = {key: round(observed.observation.ray.distance_km, 1) for key, observed in found.items()}
    causes = {
        key: f"It is {distance:.0f} km away; long waves are fitted from {LONG_PERIOD_KM[0]} km on."
        for key, distance in distances.items()
        if distance < LONG_PERIOD_KM[0]
    }
    greens = _greens(event, [distances[key] for key in found if key not in causes], progress, memo)
    depth_km = max(depths.depth_km or USUAL_DEPTH_KM, 0)
    motions = {}
    for key in [key for key in found if key not in causes]:
        observation, inputs = found[key]
        noise_mm = tensor_settings.choice_of(key).noise_mm
        observation = replace(observation, ray=replace(observation.ray, depth_km=depth_km))
        make = partial(motion_of, observation, greens[distances[key]], origin, noise_mm)
        motion, cause = memo.attempt(("motion", key), (inputs, event.model, depths, origin, noise_mm), make)
        if motion:
            motions[key] = motion
        else:
            causes[key] = cause
    return motions, causes


def rough_mw(event: EventInputs, found: dict[str, Observed], progress: Progress, memo: Memo) -> float | None:
    hypocentre = hypocentre_of(event)
    motions = motions_of(event, found, progress, memo)[0]
    if not motions:
        return None
    moment = first_moment_nm(list(motions.values()), hypocentre.depths_km, hypocentre.depth_km)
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
        motion.corrected(choice.flipped, choice.shift_s or 0), gain_error, min(math.hypot(clock_error_s, drift_s), 60),
        reversed_percent / 100, choice.weight, (choice.low_hz, choice.high_hz),
    )  # fmt: skip


def fit_event(
    event: EventInputs, motions: dict[str, Motion], mw_formula: MwFormula, progress: Progress, memo: Memo
) -> WindowFit:
    tensor_settings = event.settings
    hypocentre = hypocentre_of(event)
    if not motions:
        raise InputError("No record is in use.")
    polarities = event.first_motions() if tensor_settings.windows.first_motions else []

    def fit() -> WindowFit:
        rows = np.array(polarities)
        return fit_windows(
            [_trusted(event, key, motion) for key, motion in motions.items()], hypocentre, tensor_settings.windows,
            first_motions=FirstMotions(rows[:, :3], rows[:, 3]) if polarities else None, mw_formula=mw_formula,
            progress=progress,
        )  # fmt: skip

    said = [(tensor_settings.choice_of(key), event.records[key].polarity_known) for key in motions]
    return memo.get(
        ("window fit", event.key), (motions, said, hypocentre, tensor_settings.windows, polarities, mw_formula), fit
    )
