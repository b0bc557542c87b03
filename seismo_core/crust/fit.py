"""The result of a search for the crust."""

from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array
from seismo_core.crust.bounds import Bounds
from seismo_core.earth.layers import LABELS, VelocityModel
from seismo_core.notices import Notice
from seismo_core.parameters import Settings

_NEAR_BOUND = 0.005
"""A value is at a bound if it is within this fraction of its range from that bound."""


class CrustFit(Settings):
    """The best velocity model that `fit_crust` found, and the models that fit almost as well.

    Attributes
    ----------
    model : VelocityModel
        The best model. Its note gives the ranges of the good models and all warnings.
    correlation : float
        The correlation of records and synthetics, averaged over the stations. The components of a station are joined
        end to end and correlated as one series.
    evaluations : int
        The number of models that were tried.
    bounds : Bounds
        The bounds of the search.
    ensemble : tuple of tuple of float
        A sample of the good models, with the best one first. Each free value is given as a fraction, from 0 at its
        lower bound to 1 at its upper bound, as `Bounds.table` takes it.
    warnings : list of Notice
        They report a poor fit, and values that are not resolved or that reach a bound.
    """

    model: VelocityModel
    correlation: float
    evaluations: int
    bounds: Bounds
    ensemble: tuple[tuple[float, ...], ...]

    @property
    def ranges(self) -> Array:
        """The least and the greatest of each value among the good models, as [2, layer, column]."""
        tables = np.array([self.bounds.table(np.array(shares)) for shares in self.ensemble])
        return np.array([tables.min(axis=0), tables.max(axis=0)])

    @property
    def unresolved(self) -> list[tuple[int, int]]:
        """The layer and column of each value for which the good models cover over half of the allowed range."""
        return [(layer, column) for layer, column in self.bounds.free[np.ptp(self.ensemble, axis=0) > 0.5].tolist()]

    @property
    def cut_off(self) -> list[tuple[int, int]]:
        """The layer and column of each value whose good models reach a bound."""
        reach = np.abs(np.array(self.ensemble) - 0.5).max(axis=0) > 0.5 - _NEAR_BOUND
        return [(layer, column) for layer, column in self.bounds.free[reach].tolist()]

    @property
    def warnings(self) -> list[Notice]:
        def named(places: Sequence[Sequence[int]]) -> str:
            return ", ".join(f"{LABELS[column].split()[0]} of layer {layer + 1}" for layer, column in places)

        at_bound = self.bounds.free[np.abs(np.array(self.ensemble[0]) - 0.5) > 0.499].tolist()
        at_bound = [place for place in at_bound if tuple(place) not in self.unresolved]
        found = [Notice("layer-unresolved", f"Not resolved: {named(self.unresolved)}.")] if self.unresolved else []
        if at_bound:
            found.append(Notice("on-a-bound", f"On a bound, so the true value may lie beyond it: {named(at_bound)}."))
        if cut := [place for place in self.cut_off if list(place) not in at_bound]:
            text = f"A bound cuts off the range of good models, so the true range is wider: {named(cut)}."
            found.append(Notice("range-cut-off", text))
        poor = Notice(
            "poor-fit",
            f"The correlation is only {self.correlation:.2f}. Check the mechanism, depth and polarities, "
            f"or lower the band.",
            "serious",
        )
        return found + ([poor] if self.correlation < 0.6 else [])
