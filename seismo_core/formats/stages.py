"""A digital channel's chain of response stages, reduced to a `Response` that a study can keep."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.instruments import Response

_ORDERS = {"": 0, "/S": 1, "/SEC": 1, "/S**2": 2, "/S/S": 2, "/(S**2)": 2, "/SEC**2": 2}
_PER_METRE = {"M": 1.0, "CM": 1e2, "MM": 1e3, "NM": 1e9}


def reduce_stages(full: Any, nyquist_hz: float) -> Response:
    """The analogue stages as poles and zeros, and what the others do to the amplitude as its `ripple`."""
    if full is None or not full.response_stages:
        raise InputError("it has no response stages. Ask for the inventory at response level.")
    unit = (full.response_stages[0].input_units or "").upper()
    length, slash, rate = unit.partition("/")
    if length not in _PER_METRE or slash + rate not in _ORDERS:
        raise InputError(f"its input is in {unit or 'no unit'}, which is not ground motion.")
    frequencies = nyquist_hz * np.r_[np.geomspace(1e-4, 0.05, 10, endpoint=False), np.linspace(0.05, 0.9, 18)]
    zeros = [0j] * _ORDERS[slash + rate]
    poles: list[complex] = []
    for analogue in filter(None, map(_analogue, full.response_stages)):
        zeros += analogue.zeros
        poles += analogue.poles
    gains = [_gain(stage, frequencies) for stage in full.response_stages]
    if all(gain is not None for gain in gains):
        whole = (
            np.prod(np.array(gains), axis=0) * _PER_METRE[length] * (2j * np.pi * frequencies) ** _ORDERS[slash + rate]
        )
    else:
        whole = _by_evalresp(full, frequencies)
    bare = Response(tuple(zeros), tuple(poles), 1.0)
    ratio = whole / bare.at(frequencies)
    size = float(np.median(np.abs(ratio[:12])))
    if not (np.isfinite(ratio).all() and size > 0):
        raise InputError("its response has no gain.")
    ripple = tuple(zip(frequencies.round(9).tolist(), (np.abs(ratio) / size).round(4).tolist(), strict=True))
    return replace(bare, constant=size * float(np.sign(ratio[0].real)), ripple=ripple)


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
    at, kind = np.r_[stage.stage_gain_frequency, frequencies], type(stage).__name__
    taps = [float(tap) for tap in getattr(stage, "coefficients", None) or getattr(stage, "numerator", None) or ()]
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
        except Exception as error:
            raise InputError(f"its response cannot be evaluated ({error}).") from None
