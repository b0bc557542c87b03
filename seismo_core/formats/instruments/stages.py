"""A digital channel's chain of response stages, reduced to a `Response` that a study can keep."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from seismo_core.basics import Array, InputError, is_our_fault
from seismo_core.formats.instruments.polezero import motion_unit
from seismo_core.instruments import Response
from seismo_core.notices import Notice

_AGREEMENT = 0.05
_FLAT_WITHIN = 1.5
"""Up to half the Nyquist frequency, a correct anti-alias filter stays within this factor of its gain."""


def reduce_stages(full: Any, nyquist_hz: float, notes: list[Notice] | None = None) -> Response:
    """The analogue stages as poles and zeros, and what the others do to the amplitude as its `ripple`.

    If the stages contradict the stated sensitivity, the stated sensitivity is normally used. `notes` says which was.
    """
    notes = [] if notes is None else notes
    if full is None or not full.response_stages:
        raise InputError("it has no response stages. Ask for the inventory at response level.")
    unit = (full.response_stages[0].input_units or "").upper()
    if (motion := motion_unit(unit)) is None:
        raise InputError(f"its input is in {unit or 'no unit'}, which is not ground motion.")
    per_metre, order = motion
    frequencies = nyquist_hz * np.r_[np.geomspace(1e-4, 0.05, 10, endpoint=False), np.linspace(0.05, 0.9, 18)]
    zeros = [0j] * order
    poles: list[complex] = []
    for analogue in filter(None, map(_analogue, full.response_stages)):
        zeros += analogue.zeros
        poles += analogue.poles
    gains = [_gain(stage, frequencies) for stage in full.response_stages]
    for number, (stage, gain) in enumerate(zip(full.response_stages, gains, strict=True)):
        if gain is not None and _taps(stage) and not _is_flat(gain[frequencies <= nyquist_hz / 2] / stage.stage_gain):
            gains[number] = np.full(len(frequencies), float(stage.stage_gain))
            text = "Faulty FIR stages, which are not flat in their pass band, are left out."
            notes.append(Notice("faulty-fir", text, setting="instrument"))
    if all(gain is not None for gain in gains):
        whole = np.prod(np.array(gains), axis=0) * per_metre * (2j * np.pi * frequencies) ** order
    else:
        whole = _by_evalresp(full, frequencies)
    bare = Response(tuple(zeros), tuple(poles), 1.0)
    ratio = whole / bare.at(frequencies)
    size = float(np.median(np.abs(ratio[:12])))
    if not (np.isfinite(ratio).all() and size > 0):
        raise InputError("its response has no gain.")
    ripple = tuple(zip(frequencies.round(9).tolist(), (np.abs(ratio) / size).round(4).tolist(), strict=True))
    response = replace(bare, constant=size * float(np.sign(ratio[0].real)), ripple=ripple)
    return _as_stated(response, full.instrument_sensitivity, motion, nyquist_hz, notes)


def _is_flat(factors: Array) -> bool:
    return bool(np.all((np.abs(factors) < _FLAT_WITHIN) & (np.abs(factors) > 1 / _FLAT_WITHIN)))


def _as_stated(
    response: Response, stated: Any, motion: tuple[float, int], top_hz: float, notes: list[Notice]
) -> Response:
    if stated is None or not stated.value or not stated.frequency or stated.frequency > 0.8 * top_hz:
        return response
    per_metre, order = motion_unit(stated.input_units or "") or motion
    if order != motion[1]:
        text = f"The sensitivity is for {stated.input_units}, but the first stage is not. The stages are used."
        notes.append(Notice("sensitivity-disagrees", text, setting="instrument"))
        return response
    wanted = abs(stated.value) * per_metre * (2 * np.pi * stated.frequency) ** order
    ratio = float(abs(response.at(stated.frequency))) / wanted
    if abs(ratio - 1) <= _AGREEMENT or not 0 < ratio < np.inf:
        return response
    if abs(stated.value) == 1:  # programs write 1 when they do not know the sensitivity
        text = "The stated sensitivity is 1, which the stages contradict. The stages are used."
        notes.append(Notice("sensitivity-disagrees", text, setting="instrument"))
        return response
    text = f"The stages give {ratio:.3g} times the stated sensitivity. The stated one is used; check it."
    notes.append(Notice("sensitivity-disagrees", text, "serious", setting="instrument"))
    return replace(response, constant=response.constant / ratio)


def _taps(stage: Any) -> list[float]:
    return [float(tap) for tap in getattr(stage, "coefficients", None) or getattr(stage, "numerator", None) or ()]


def _analogue(stage: Any) -> Response | None:
    kind = getattr(stage, "pz_transfer_function_type", "")
    if not kind.startswith("LAPLACE"):
        return None
    scale = 2 * np.pi if "HERTZ" in kind else 1
    zeros, poles = (tuple(scale * complex(root) for root in roots) for roots in (stage.zeros, stage.poles))
    return Response(zeros, poles, float(np.sign(stage.normalization_factor or 1)))


def _gain(stage: Any, frequencies: Array) -> Array | None:
    """A usual stage's response, which has the stage's gain at its gain frequency; None for an unusual stage.

    ObsPy does this too, but importing that part of it takes longer than sizing a whole event.
    """
    if stage.stage_gain is None or stage.stage_gain_frequency is None:
        return None
    at = np.r_[stage.stage_gain_frequency, frequencies]
    kind = type(stage).__name__
    taps = _taps(stage)
    if analogue := _analogue(stage):
        shape = analogue.at(at)
    elif (
        kind not in ("ResponseStage", "FIRResponseStage", "CoefficientsTypeResponseStage")
        or getattr(stage, "denominator", None)
        or (taps and not stage.decimation_input_sample_rate)
    ):
        return None
    elif taps:
        taps += {"ODD": taps[-2::-1], "EVEN": taps[::-1]}.get(getattr(stage, "symmetry", ""), [])
        shape = np.abs(
            np.exp(-2j * np.pi * np.outer(at / stage.decimation_input_sample_rate, np.arange(len(taps)))) @ taps
        )
    else:
        shape = np.ones_like(at)
    return stage.stage_gain * shape[1:] / abs(shape[0]) if 0 < abs(shape[0]) < np.inf else None


def _by_evalresp(full: Any, frequencies: Array) -> Array:
    with warnings.catch_warnings(action="ignore"):
        try:
            return full.get_evalresp_response_for_frequencies(
                frequencies, "DISP", hide_sensitivity_mismatch_warning=True
            )
        except Exception as error:  # evalresp raises errors of several types
            if is_our_fault(error):
                raise
            raise InputError(f"its response cannot be evaluated ({error}).") from None
