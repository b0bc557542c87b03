"""Instrument constants, and the poles and zeros that they give."""

import math
from typing import Literal

import numpy as np
from scipy import optimize

from seismo_core.basics import InputError, Point
from seismo_core.instruments.response import MM_PER_M, Response
from seismo_core.parameters import Settings, parameter

CONSTANTS_OF = {
    "unknown": (),
    "mechanical": ("period_s", "damping", "gain"),
    "galvanometric": ("period_s", "damping", "galvo_period_s", "galvo_damping", "coupling", "gain"),
    "poles-zeros": (),
}


class Instrument(Settings):
    """A seismograph. Constants have no defaults: `response` names any that are missing."""

    kind: Literal["unknown", "mechanical", "galvanometric", "poles-zeros"] = parameter(
        "unknown", "Kind", "A pendulum that writes through levers or a mirror, or one that drives a galvanometer.",
        choices={
            "unknown": "Not known", "mechanical": "Mechanical", "galvanometric": "Galvanometric",
            "poles-zeros": "Poles and zeros",
        },
    )  # fmt: skip
    period_s: float | None = parameter(None, "Period", "The pendulum's free period.", unit="s", ge=0.01, le=1000)
    damping: float | None = parameter(
        None, "Damping h", "The fraction of critical damping; not the ratio of successive swings.", ge=0, le=20
    )
    galvo_period_s: float | None = parameter(
        None, "Galvanometer period", "The galvanometer's free period.", unit="s", ge=0.01, le=1000
    )
    galvo_damping: float | None = parameter(
        None, "Galvanometer h", "The galvanometer's fraction of critical damping; 1 for a Galitzin.", gt=0, le=20
    )
    coupling: float = parameter(0.0, "Coupling σ²", "How much the galvanometer acts back on the pendulum.", ge=0, lt=1)
    gain: float | None = parameter(
        None, "Gain", "Mechanical: the static magnification. Galvanometric: the peak magnification.", gt=0, le=1e9
    )
    zeros: tuple[Point, ...] = ()
    poles: tuple[Point, ...] = ()
    """Real and imaginary parts, in rad/s."""
    constant: float | None = None

    @classmethod
    def from_response(cls, response: Response) -> "Instrument":
        zeros, poles = (tuple((root.real, root.imag) for root in roots) for roots in (response.zeros, response.poles))
        return cls.checked(kind="poles-zeros", zeros=zeros, poles=poles, constant=response.constant)

    def response(self) -> Response:
        """Ground displacement in, paper deflection out, with w = 2π / period:

        mechanical:     V s² / (s² + 2 h w s + w²)
        galvanometric:  C s³ / [(s² + 2 h1 w1 s + w1²)(s² + 2 h2 w2 s + w2²) - 4 σ² h1 w1 h2 w2 s²]

        C is chosen so that the largest magnification equals the gain.
        """
        if self.kind == "unknown":
            raise InputError("The instrument is not known. Choose its kind and give its constants.")
        if self.kind == "poles-zeros":
            if not self.constant:
                raise InputError("The instrument lacks its poles and zeros. Read them from a file.")
            zeros, poles = (tuple(complex(*root) for root in roots) for roots in (self.zeros, self.poles))
            return Response(zeros, poles, self.constant)
        fields = type(self).model_fields
        if missing := [str(fields[name].title) for name in CONSTANTS_OF[self.kind] if getattr(self, name) is None]:
            raise InputError(f"The instrument lacks: {', '.join(missing)}.")
        assert self.period_s and self.damping is not None and self.gain
        pendulum = _oscillator(self.period_s, self.damping)
        if self.kind == "mechanical":
            return Response((0j, 0j), _roots(pendulum), self.gain * MM_PER_M)
        assert self.galvo_period_s and self.galvo_damping
        if self.damping == 0:
            raise InputError("An undamped pendulum has no peak gain. Give its damping.")
        galvanometer = _oscillator(self.galvo_period_s, self.galvo_damping)
        if self.coupling:
            reaction = [0, 0, self.coupling * pendulum[1] * galvanometer[1], 0, 0]
            poles = _roots(np.polysub(np.polymul(pendulum, galvanometer), reaction).tolist())
        else:  # a fourfold root, as a Galitzin has, is found far more exactly from the two quadratics
            poles = _roots(pendulum) + _roots(galvanometer)
        return Response((0j,) * 3, poles, self.gain * MM_PER_M / _peak(Response((0j,) * 3, poles, 1.0)))


def _oscillator(period_s: float, damping: float) -> list[float]:
    angular = 2 * math.pi / period_s
    return [1.0, 2 * damping * angular, angular**2]


def _roots(coefficients: list[float]) -> tuple[complex, ...]:
    return tuple(complex(root) for root in np.roots(coefficients))


def _peak(response: Response) -> float:
    grid = np.linspace(-5, 4, 2000)
    best = grid[np.argmax(np.abs(response.at(10**grid)))]
    found = optimize.minimize_scalar(lambda x: -abs(response.at(10**x)), bounds=(best - 0.01, best + 0.01))
    return float(-found.fun)
