"""The poles and zeros of a pendulum, alone or with a galvanometer."""

import math

import numpy as np

from seismo_core.basics import InputError
from seismo_core.instruments.response import MM_PER_M, Response


def h_of_ratio(ratio: float) -> float:
    """The damping constant h for a damping ratio ε, from ln ε = π h / sqrt(1 - h²) (Başarır 2011, 5.2.3)."""
    return math.log(ratio) / math.hypot(math.pi, math.log(ratio))


def pendulum_response(given: dict[str, float]) -> Response:
    """The response for some constants, which are named as the fields of `Instrument` are."""
    if "damping_ratio" in given:
        given["damping"] = h_of_ratio(given["damping_ratio"])
    pendulum = _oscillator(given["period_s"], given["damping"])
    if "galvo_period_s" not in given:
        return Response((0j, 0j), _roots(pendulum), given["gain"] * MM_PER_M)
    galvanometer = _oscillator(given["galvo_period_s"], given["galvo_damping"])
    if given["coupling"]:
        reaction = [0, 0, given["coupling"] * pendulum[1] * galvanometer[1], 0, 0]
        poles = _roots(np.polysub(np.polymul(pendulum, galvanometer), reaction).tolist())
    else:  # a fourfold root, as a Galitzin has, is found far more exactly from the two quadratics
        poles = _roots(pendulum) + _roots(galvanometer)
    if "gain" not in given:
        return Response((0j,) * 3, poles, 2 * given["transfer_k"] * given["lever_mm"] / given["length_mm"] * MM_PER_M)
    if given["damping"] == 0:
        text = "An undamped pendulum has no peak gain. Give its damping."
        raise InputError(text, code="incomplete-instrument", setting="instrument")
    return Response((0j,) * 3, poles, given["gain"] * MM_PER_M / _peak(Response((0j,) * 3, poles, 1.0)))


def _oscillator(period_s: float, damping: float) -> list[float]:
    angular = 2 * math.pi / period_s
    return [1.0, 2 * damping * angular, angular**2]


def _roots(coefficients: list[float]) -> tuple[complex, ...]:
    return tuple(complex(root) for root in np.roots(coefficients))


def _peak(response: Response) -> float:
    best = 0.0
    for reach in (4, 0.04, 0.0004):  # decades; each grid spans one step of the one before
        grid = best + np.linspace(-reach, reach, 201)
        gain = np.abs(response.at(10**grid))
        best = grid[np.argmax(gain)]
    return float(gain.max())
