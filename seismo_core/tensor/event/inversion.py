"""An event's moment tensor, by the method that suits its size and its distances.

The limits between the methods were chosen with the seven earthquakes of `benchmarks/large_events.py` in view.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from seismo_core.basics import InputError, Progress, about, part_between, part_of
from seismo_core.earth import VelocityModel
from seismo_core.greens import Greens, greens_functions
from seismo_core.greens.functions import LONG_PERIOD_KM
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.sites.silence import silent_records
from seismo_core.tensor import Observation, Prepared, Solution, invert, prepare
from seismo_core.tensor.event.inputs import EventInputs, Observed, observations_of
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.observation import friction_of, sampling

_HIGHEST_LOW_HZ = 0.045
_DISTANCES_KM, _LARGE_MWS = (150.0, 600.0), (6.1, 5.2)
"""Windows are fitted from a minimum Mw, which is interpolated between these values by the median distance.

Beyond the last distance, windows are always fitted.
"""


@dataclass(frozen=True)
class EventTensor:
    event: str
    model: VelocityModel
    solution: Solution | None
    problem: str
    keys: tuple[str, ...]
    """The keys of the records in `solution.fits`."""
    names: dict[str, str]
    """The names of all the event's records, by key."""
    unusable: dict[str, str]
    """Why each of the other records takes no part."""
    warnings: tuple[Notice, ...]
    method: str = "waveforms"
    reason: str = ""
    """Why that method was chosen."""


def find_tensor(event: EventInputs, progress: Progress, memo: Memo) -> EventTensor:
    """Find the event's moment tensor. If there is no solution, the result's `problem` says why."""
    tensor_settings = event.settings
    found, names, unusable = observations_of(event)
    result = EventTensor(event.key, event.model, None, "", (), names, unusable, ())
    try:
        if event.origin is None or event.epicentre is None:
            raise InputError("A tensor needs the origin time and the epicentre.", code="no-origin", setting="event")
        silent = {
            key: notice for site in event.sites for key, notice in silent_records(site.with_a_depth(), memo).items()
        }
        if found and found.keys() <= silent.keys():
            raise InputError(silent[first := next(iter(found))].about(names[first]))
        method, reason = _method(event, found, part_between(progress, 0, 0.7), memo)
        result = replace(result, method=method, reason=reason)
        progress = part_between(progress, 0.7, 1)
        if method == "windows":
            keys, solution = _by_windows(event, result, found, progress, memo)
        else:
            keys, solution = _by_waveforms(tensor_settings, event.origin, result, found, progress, memo)
    except InputError as error:
        return replace(result, problem=error.notice)
    used = [key for key in keys if tensor_settings.choice_of(key).used]
    warnings = [*solution.warnings, *friction_of([found[key].observation for key in used])[1]]
    if not any(event.records[key].polarity_known for key in used):
        text = "No record's polarity is known, so P and T may be the other way round."
        warnings.append(Notice("polarity-unknown", text, setting="station"))
    far = max(found[key].observation.ray.distance_km for key in used) > 1500
    if method == "waveforms" and far and result.model.tops_km[-1] < 100:
        text = f"The model {result.model.name} has no mantle structure, which matters beyond 1500 km."
        warnings.append(Notice("no-mantle", text, "serious", setting="tensor"))
    return replace(result, solution=solution, keys=keys, warnings=tuple(warnings))


def _method(event: EventInputs, found: dict[str, Observed], progress: Progress, memo: Memo) -> tuple[str, str]:
    tensor_settings = event.settings
    if tensor_settings.method != "auto":
        return tensor_settings.method, "as chosen"
    if tensor_settings.settings.kind == "full" or tensor_settings.settings.filtered:
        return "waveforms", "as a full tensor and filtered records need"
    if (tensor_settings.windows.low_hz or 0) > _HIGHEST_LOW_HZ:
        return "waveforms", "as the band is of short periods"
    distance = float(np.median([observed.observation.ray.distance_km for observed in found.values()] or 0))
    if distance < LONG_PERIOD_KM[0]:
        return "waveforms", "as the stations are near"
    from seismo_core.tensor.event.windows import rough_mw  # this imports numba, which is slow

    mw = rough_mw(event, found, progress, memo)
    by_windows = distance > _DISTANCES_KM[-1] or (mw or 0) >= np.interp(distance, _DISTANCES_KM, _LARGE_MWS)
    size = "" if mw is None else f"a rough Mw of {mw:.1f} at "
    return "windows" if by_windows else "waveforms", f"for {size}a median distance of {distance:.0f} km"


def _refuse_if_none(usable: object, result: EventTensor) -> None:
    if not usable:
        with about(next((result.names[key] for key in result.unusable), "")):
            raise InputError(
                next(iter(result.unusable.values()), "The event has no records. Trace some, or open waveforms.")
            )


def _by_windows(
    event: EventInputs, result: EventTensor, found: dict[str, Observed], progress: Progress, memo: Memo
) -> tuple[tuple[str, ...], Solution]:
    from seismo_core.tensor.event.windows import fit_event
    from seismo_core.tensor.windows.inversion import solution_of

    settings, choice_of = event.settings.settings, event.settings.choice_of
    _refuse_if_none(found, result)
    fitted = fit_event(event, found, [key for key in found if choice_of(key).used], settings.mw_formula, progress, memo)
    result.unusable.update(fitted.causes)
    observations = [motion.observation for motion in fitted.motions.values()]
    choices = list(map(choice_of, fitted.motions))
    return tuple(fitted.motions), solution_of(fitted.fit, fitted.size, observations, choices, settings)


def _by_waveforms(
    tensor_settings: EventTensorSettings,
    origin: datetime,
    result: EventTensor,
    found: dict[str, Observed],
    progress: Progress,
    memo: Memo,
) -> tuple[tuple[str, ...], Solution]:
    settings = tensor_settings.settings
    prepared = dict[str, Prepared]()
    observations = {key: observed.observation for key, observed in found.items()}
    greens = _greens(observations, result.event, result.model, tensor_settings, progress, memo)
    shared = (result.model, settings.depths, settings.window_s, settings.duration_s, settings.filtered, origin)
    for key, observation in observations.items():
        progress(0.95)
        inputs = (found[key].inputs, observation.band_hz, shared)
        made, cause = memo.attempt(
            ("prepared", key), inputs, partial(prepare, observation, greens[key], origin, settings)
        )
        if made:
            prepared[key] = made
        else:
            result.unusable[key] = cause
    _refuse_if_none(prepared, result)
    return tuple(prepared), invert(list(prepared.values()), settings, list(map(tensor_settings.choice_of, prepared)))


def _greens(
    observations: dict[str, Observation],
    event: str,
    model: VelocityModel,
    tensor_settings: EventTensorSettings,
    progress: Progress,
    memo: Memo,
) -> dict[str, Greens]:
    batches: dict[tuple[float, float], dict[str, float]] = {}
    for key, observation in observations.items():
        batches.setdefault(sampling(observation.ray, observation.band_hz, tensor_settings.settings), {})[key] = round(
            observation.ray.distance_km, 2
        )
    depths = tensor_settings.settings.depths_km
    found: dict[str, Greens] = {}
    for number, (grid, distances) in enumerate(batches.items()):
        part = part_of(part_between(progress, 0, 0.9), number, len(batches))
        compute = partial(greens_functions, model, depths, list(distances.values()), *grid, progress=part)
        found |= dict(
            zip(distances, memo.get(("greens", event, number), (model, depths, grid, distances), compute), strict=True)
        )
    return found
