"""A regression between two of a catalogue's scales, and the rule that it makes."""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.catalogue import Regression, Rule, regress
from seismo_core.catalogue.events import scale_matches
from seismo_core.catalogue.rules import ROLES
from seismo_core.earth.sphere import longitudes_near, middle_longitude
from seismo_core.notices import Notice
from seismo_core.study.catalogue.run import MIN_FITTED, Gathered
from seismo_core.study.catalogue.settings import Fitting

_WIDEST_REGION_DEG, _MARGIN_DEG = 120, 0.5


@dataclass(frozen=True)
class Fitted:
    x: str
    y: str
    regression: Regression
    y_rule: Rule | None
    through: bool
    region: str = ""
    """A region around the events, in the format of `Rule.region`."""

    @property
    def y_name(self) -> str:
        return f"Mw* from {self.y}" if self.through else self.y

    @property
    def warnings(self) -> list[Notice]:
        count = len(self.regression.x)
        text = f"Only {count} events have both {self.x} and {self.y}. A rule needs {MIN_FITTED} or more to be trusted."
        return [Notice("few-events", text, "serious")] if count < MIN_FITTED else []

    def as_rule(self) -> Rule:
        """Make the regression a rule. If it converts through another scale, the two errors add in quadrature."""
        fit = self.regression
        kind = self.x.rpartition(":")[2].lower()
        if not self.through and not (self.y_rule and self.y_rule.formula == "M"):
            raise InputError(f"{self.y} is not a direct Mw. Tick 'y as its Mw*', or choose another y.")
        indirect = self.y_rule is not None and self.y_rule.formula != "M"
        return Rule.checked(
            scales=self.x,
            role="fallback" if indirect else "priority" if kind.startswith("mw") else "mean",
            **dict(zip("abc", np.round(fit.coefficients, 5).tolist(), strict=False)),
            low=fit.x_range[0],
            high=fit.x_range[1],
            rms=max(round(math.hypot(fit.rms, self.y_rule.rms * indirect if self.y_rule else 0), 3), 0.01),
            note=f"Fitted to {self.y_name}; {len(fit.x)} events"[:300],
            region=self.region,
            fitted_to=len(fit.x),
        )


def likely_pair(gathered: Gathered) -> tuple[str, str]:
    """The commonest scale, against the commonest Mw or else the next commonest."""
    names = [*gathered.catalogue.scale_counts(), "", ""]
    return names[0], next((name for name in names[1:] if scale_matches(name, "Mw*")), names[1])


def fit_scales(gathered: Gathered, fitting: Fitting) -> Fitted:
    """Regress one scale on another, using the events that pass the filters."""
    likely = likely_pair(gathered)
    catalogue = gathered.catalogue
    x, y = fitting.x or likely[0], fitting.y or likely[1]
    if not x or not y:
        raise InputError("A regression needs events that have magnitudes on two scales.")
    pairs = [catalogue.on_scale(name)[gathered.chosen] for name in (x, y)]
    latitudes, longitudes = (values[gathered.chosen] for values in (catalogue.latitudes, catalogue.longitudes))
    has_both = np.isfinite(pairs[0] + pairs[1])
    covering = (rule for role in ROLES for rule in gathered.made.rules if rule.role == role and rule.covers(y))
    rule = next(
        (each for each in covering if 2 * each.holds_at(latitudes, longitudes)[has_both].sum() >= has_both.sum()), None
    )
    if fitting.through:
        if rule is None:
            raise InputError(f"No rule converts {y} yet. Fit it to an Mw first.")
        pairs[1] = rule.convert(pairs[1])
    return Fitted(
        x,
        y,
        regress(pairs[0], pairs[1], fitting.error_ratio, fitting.quadratic),
        rule,
        fitting.through,
        _region_around(latitudes, longitudes),
    )


def _region_around(latitudes: Array, longitudes: Array) -> str:
    """Return a region around the events, or "" if some have no position or they cover much of the world."""
    if not len(latitudes) or not np.isfinite(latitudes + longitudes).all():
        return ""
    longitudes = longitudes_near(middle_longitude(longitudes), longitudes)
    if np.ptp(longitudes) > _WIDEST_REGION_DEG:
        return ""
    south, west = (math.floor(values.min() - _MARGIN_DEG) for values in (latitudes, longitudes))
    north, east = (math.ceil(values.max() + _MARGIN_DEG) for values in (latitudes, longitudes))
    return f"{max(south, -90)}, {min(north, 90)}, {west}, {east}"


def with_rule(rules: tuple[Rule, ...], new: Rule) -> list[Rule]:
    """Add a rule, which replaces any rule for the same scale and region unless that one is direct or global.

    A rule with the role "priority" is placed before the first such rule that has a larger RMS.
    """
    others = [
        rule
        for rule in rules
        if rule.role in ("direct", "global") or not (rule.covers(new.name) and rule.overlaps(new))
    ]
    worse = [n for n, rule in enumerate(others) if rule.role == new.role == "priority" and rule.rms > new.rms]
    others.insert(worse[0] if worse else len(others), new)
    return others
