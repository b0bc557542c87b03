"""The equivalent moment magnitude, Mw*, by rules (Leptokaropoulos et al. 2013)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from seismo_core.basics import Array, InputError
from seismo_core.catalogue.events import Catalogue, scale_matches
from seismo_core.parameters import Settings, parameter

MAX_RULES = 60
ROLES = {
    "direct": "Direct Mw",
    "priority": "Other Mw, by priority",
    "mean": "Weighted mean",
    "fallback": "Fallback",
    "global": "Global",
}
SLOPE_ERROR = 0.3
"""Outside a rule's range, this error is added for each unit of magnitude. Relations bend by about this much."""


def _limits(region: str) -> list[float]:
    try:
        limits = [float(part) for part in region.replace(",", " ").replace(";", " ").split()]
    except ValueError:
        limits = [0.0]
    if limits and not (len(limits) == 4 and -90 <= limits[0] < limits[1] <= 90 and limits[2] != limits[3]):
        raise InputError("Give the region as south, north, west and east in degrees, like 35, 42, 26, 32.")
    return limits


def _region(text: str) -> str:
    _limits(text)
    return text


class Rule(Settings):
    """A relation that converts a magnitude M to the equivalent moment magnitude, Mw*.

    The polynomial form is Mw* = a + b M + c M². The exponential form is Mw* = exp(a + b M) + c.

    Attributes
    ----------
    fitted_to : int or None
        The number of events to which the rule was fitted, if it was fitted in Smoketrace.
    """

    scales: str = parameter(
        ...,
        "Scales",
        "The scales that the rule converts, such as ISC:mb. Separate several by commas, with the preferred one "
        "first. * matches any text.",
        min_length=1,
        max_length=300,
    )
    role: Literal["direct", "priority", "mean", "fallback", "global"] = parameter(
        "mean",
        "Role",
        "The roles are tried in this order. Within a role the first rule that applies is used, but the weighted "
        "mean uses all its rules. A global rule also replaces an extrapolated value that has a larger error.",
        choices=ROLES,
    )
    a: float = parameter(0.0, "a", "Mw* = a + b M + c M².", ge=-100, le=100)
    b: float = parameter(1.0, "b", "Mw* = a + b M + c M².", ge=-100, le=100)
    c: float = parameter(0.0, "c", "Mw* = a + b M + c M².", ge=-100, le=100)
    rms: float = parameter(0.2, "RMS", "The error of the Mw* that this rule gives.", gt=0, le=5)
    low: float | None = parameter(
        None, "Holds from", "Below this magnitude, the rule's result counts as extrapolated.", empty="any", ge=-5, le=10
    )
    high: float | None = parameter(
        None, "Holds to", "Above this magnitude, the rule's result counts as extrapolated.", empty="any", ge=-5, le=10
    )
    note: str = parameter("", "Source", "The publication or data set from which the rule comes.", max_length=300)
    region: Annotated[str, AfterValidator(_region)] = parameter(
        "",
        "Region",
        "The south, north, west and east limits in degrees. The rule is used only for epicentres within them.",
        empty="everywhere",
        max_length=100,
    )
    form: Literal["polynomial", "exponential"] = parameter(
        "polynomial",
        "Form",
        "An exponential is not used below its range. Above its range, Mw* rises by one unit for each unit of M.",
        choices={"polynomial": "a + b M + c M²", "exponential": "exp(a + b M) + c"},
    )
    fitted_to: int | None = None

    @property
    def source(self) -> str:
        return self.note.partition(";")[0].strip()

    def holds_at(self, latitudes: Array, longitudes: Array) -> Array:
        """An event without a position is taken to be within the region."""
        if not (limits := _limits(self.region)):
            return np.ones(len(latitudes), bool)
        south, north, west, east = limits
        is_within = (latitudes >= south) & (latitudes <= north) & ((longitudes - west) % 360 <= (east - west) % 360)
        return is_within | np.isnan(latitudes + longitudes)

    def overlaps(self, other: "Rule") -> bool:
        """Whether the regions of the two rules overlap."""
        if not ((ours := _limits(self.region)) and (theirs := _limits(other.region))):
            return True
        starts_within = (
            (one[2] - two[2]) % 360 <= (two[3] - two[2]) % 360 for one, two in ((ours, theirs), (theirs, ours))
        )
        return ours[0] <= theirs[1] and theirs[0] <= ours[1] and any(starts_within)

    def beyond_range(self, magnitudes: Array) -> Array:
        """Return how far each magnitude is outside the rule's range, in magnitude units."""
        within = np.clip(magnitudes, -np.inf if self.low is None else self.low, self.high)
        return np.round(np.abs(magnitudes - within), 9)

    @property
    def name(self) -> str:
        return self.scales.partition(",")[0].strip()

    @property
    def formula(self) -> str:
        if self.form == "exponential":
            return f"exp({self.a:.4g} {self.b:+.4g} M) {self.c:+.4g}".replace(" +", " + ").replace(" -", " - ")
        if (self.a, self.b, self.c) == (0, 1, 0):
            return "M"
        square = f" {self.c:+.4g} M²" if self.c else ""
        return f"{self.a:.4g} {self.b:+.4g} M{square}".replace(" +", " + ").replace(" -", " - ")

    def covers(self, scale: str) -> bool:
        return any(scale_matches(scale, pattern) for pattern in self.scales.split(","))

    def convert(self, magnitudes: Array) -> Array:
        """Return Mw* for each magnitude, or NaN where the rule gives no value."""
        if self.form == "exponential":
            is_below = magnitudes < (-np.inf if self.low is None else self.low - 1e-9)
            within = np.minimum(magnitudes, np.inf if self.high is None else self.high)
            converted = np.exp(np.minimum(self.a + self.b * within, 10)) + self.c
            return np.where(is_below, np.nan, converted + magnitudes - within)
        return self.a + magnitudes * (self.b + self.c * magnitudes)


@dataclass(frozen=True, eq=False)
class Homogenised:
    """The equivalent moment magnitude, Mw*, of each event of a catalogue.

    Attributes
    ----------
    rules : tuple of Rule
        The rules that were given.
    mw : numpy.ndarray
        Each event's Mw*. It is NaN if no rule applies.
    errors : numpy.ndarray
        The error of each Mw*, in magnitude units. It is NaN if no rule applies.
    made_by : numpy.ndarray of int
        A bit mask for each event. Bit n is set if ``rules[n]`` contributed to the event's Mw*.
    extrapolated : numpy.ndarray of bool
        For each event, whether a rule was used outside its range of magnitudes.
    """

    rules: tuple[Rule, ...]
    mw: Array
    errors: Array
    made_by: Array
    extrapolated: Array

    def how(self, event: int) -> str:
        used = [rule for number, rule in enumerate(self.rules) if int(self.made_by[event]) >> number & 1]
        if not used:
            return ""
        if used[0].role == "direct":
            return f"direct: {used[0].name}"
        sources = "; ".join(dict.fromkeys(rule.source for rule in used if rule.source))
        names = ", ".join(rule.name for rule in used)
        return f"{'mean of' if used[1:] else 'from'} {names}" + (f" ({sources})" if sources else "")

    def counts(self, events: Array) -> list[int]:
        """How many of these events each rule took part in."""
        marks, counts = np.unique(self.made_by[events], return_counts=True)
        return [int(counts @ (marks >> number & 1)) for number in range(len(self.rules))]


def homogenise(catalogue: Catalogue, rules: Sequence[Rule]) -> Homogenised:
    """Convert the magnitudes of a catalogue to the equivalent moment magnitude, Mw*.

    The roles of the rules are tried in the order direct, priority, mean, fallback, global. Within a role, the first
    rule that applies is used, except that all rules with the role "mean" are averaged. A global rule also replaces an
    extrapolated value that has a larger error.

    The weights of the mean are 1 / RMS, and its error is the mean of the rules' errors with the same weights. The error
    does not decrease with more magnitudes, because different agencies use largely the same readings.

    A rule is used only within its region, or for an event that has no epicentre. Outside its range of magnitudes, an
    error of 0.3 for each unit of magnitude is added in quadrature.

    Parameters
    ----------
    catalogue : Catalogue
        The events and their magnitudes.
    rules : sequence of Rule
        The conversions, such as those of `preset_rules` or `read_rules`.

    Returns
    -------
    Homogenised
        Mw* and its error, in the order of the catalogue's events.

    Raises
    ------
    InputError
        If there are more than 60 rules.

    References
    ----------
    Leptokaropoulos et al. (2013).
    """
    if len(rules) > MAX_RULES:
        raise InputError(f"There are {len(rules)} rules; the limit is {MAX_RULES}.")
    sums, weights, terms = np.zeros((3, len(catalogue)))
    made_by, extrapolated = np.zeros(len(catalogue), np.int64), np.zeros(len(catalogue), bool)
    for role in ROLES:
        is_open = made_by == 0
        for number, rule in enumerate(rules):
            if rule.role != role:
                continue
            given = catalogue.matching(rule.scales)
            converted, beyond = rule.convert(given), rule.beyond_range(given)
            errors = np.hypot(rule.rms, SLOPE_ERROR * beyond)
            applies = np.isfinite(converted) & rule.holds_at(catalogue.latitudes, catalogue.longitudes)
            if role == "global":
                is_better = applies & extrapolated & (errors * weights < terms)
                for values in (sums, weights, terms, made_by, extrapolated):
                    values[is_better] = 0
            taken = np.flatnonzero(applies & (is_open if role == "mean" else made_by == 0))
            sums[taken] += converted[taken] / rule.rms
            weights[taken] += 1 / rule.rms
            terms[taken] += errors[taken] / rule.rms
            made_by[taken] |= 1 << number
            extrapolated[taken] |= beyond[taken] > 0
    weights[made_by == 0] = np.nan
    return Homogenised(tuple(rules), sums / weights, terms / weights, made_by, extrapolated)
