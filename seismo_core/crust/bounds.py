"""The models that a search may try."""

from typing import Self

import numpy as np
from pydantic import model_validator

from seismo_core.basics import Array
from seismo_core.earth.layers import LABELS, VelocityModel
from seismo_core.parameters import Settings

MIN_VP_VS = 1.2
MAX_FREE = 40
Span = tuple[float, float]


def density_of(vp_km_s: Array) -> Array:
    """Return the density in g/cm³ for a P velocity, by the relation of Berteussen (1977)."""
    return 0.32 * vp_km_s + 0.77


class Bounds(Settings):
    """The range of layered velocity models that `fit_crust` may try.

    A value is free if its upper bound is above its lower bound. At most 40 values can be free.

    Attributes
    ----------
    layers : tuple
        For each layer from the top, six pairs (lower bound, upper bound): thickness in km, Vp and Vs in km/s, density
        in g/cm³, Qp and Qs. If the density is None instead of a pair, it is 0.32 Vp + 0.77 (Berteussen 1977).
    """

    layers: tuple[tuple[Span, Span, Span, Span | None, Span, Span], ...]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.layers:
            raise ValueError("There are no layers.")
        lows, highs = self._ends
        for layer, column in np.argwhere(lows > highs):
            raise ValueError(f"Layer {layer + 1}, {LABELS[column]}: the lower bound is above the upper.")
        for layer in np.flatnonzero(highs[:, 1] < MIN_VP_VS * lows[:, 2]):
            raise ValueError(f"Layer {layer + 1}: Vp must be able to reach {MIN_VP_VS} times Vs.")
        for ends in (lows, highs):
            table = ends.copy()
            table[:, 1], table[:, 2] = np.maximum(ends[:, 1], MIN_VP_VS * lows[:, 2]), lows[:, 2]
            VelocityModel.checked(layers=self._filled(table).tolist())
        if len(self.free) > MAX_FREE:
            raise ValueError(f"{len(self.free)} values are free; the limit is {MAX_FREE}.")
        return self

    @classmethod
    def around(cls, model: VelocityModel, share: float) -> "Bounds":
        """Make bounds in which each velocity of the model may change by the fraction `share`."""

        def span(speed: float) -> Span:
            return round(speed * (1 - share), 1), round(speed * (1 + share), 1)

        return cls.checked(
            layers=[((h, h), span(vp), span(vs), None, (qp, qp), (qs, qs)) for h, vp, vs, _, qp, qs in model.layers]
        )

    @property
    def _ends(self) -> Array:
        return np.moveaxis(np.array([[span or (np.nan, np.nan) for span in layer] for layer in self.layers]), -1, 0)

    @property
    def free(self) -> Array:
        """The layer and column of each value that is sought."""
        return np.argwhere(self._ends[1] > self._ends[0])

    @property
    def spans(self) -> Array:
        """The lower and upper bounds of the free values, as [2, value]."""
        return self._ends[:, *self.free.T]

    @staticmethod
    def _filled(table: Array) -> Array:
        table[:, 3] = np.where(np.isnan(table[:, 3]), density_of(table[:, 1]), table[:, 3])
        return table

    def table(self, shares: Array) -> Array:
        """Return the table of layers in which each free value lies at the given fraction, 0 to 1, of its range."""
        lows, highs = self._ends
        free = highs > lows
        lows[free] += shares * (highs - lows)[free]
        return self._filled(lows)

    def cells(self) -> list[list[str]]:
        """Return the bounds as the texts of table cells, such as `3:3.9`."""
        return [[":".join(f"{end:g}" for end in dict.fromkeys(span or ())) for span in layer] for layer in self.layers]
