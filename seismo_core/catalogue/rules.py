"""The equivalent moment magnitude, Mw*, by rules (Leptokaropoulos et al. 2013)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.catalogue.events import Catalogue, scale_matches
from seismo_core.parameters import Settings, parameter

MAX_RULES = 60
ROLES = {"direct": "Direct Mw", "priority": "Other Mw, by priority", "mean": "Weighted mean", "fallback": "Fallback"}


class Rule(Settings):
    """Mw* = a + b M + c M²."""

    scales: str = parameter(
        ..., "Scales", "Like ISC:mb. Several go between commas, the preferred first; * stands for anything.",
        min_length=1, max_length=300,
    )  # fmt: skip
    role: Literal["direct", "priority", "mean", "fallback"] = parameter(
        "mean",
        "Role",
        "Tried in this order. Within a role the list's order decides, but the mean takes all.",
        choices=ROLES,
    )
    a: float = parameter(0.0, "a", "Mw* = a + b M + c M².", ge=-100, le=100)
    b: float = parameter(1.0, "b", "Mw* = a + b M + c M².", ge=-100, le=100)
    c: float = parameter(0.0, "c", "Mw* = a + b M + c M².", ge=-100, le=100)
    rms: float = parameter(0.2, "RMS", "The error of what it gives.", gt=0, le=5)
    low: float | None = parameter(None, "Holds from", "Below this M it is extrapolated.", empty="any", ge=-5, le=10)
    high: float | None = parameter(None, "Holds to", "Above this M it is extrapolated.", empty="any", ge=-5, le=10)
    note: str = parameter("", "Source", "Where it comes from.", max_length=300)

    @property
    def name(self) -> str:
        return self.scales.partition(",")[0].strip()

    @property
    def formula(self) -> str:
        if (self.a, self.b, self.c) == (0, 1, 0):
            return "M"
        square = f" {self.c:+.4g} M²" if self.c else ""
        return f"{self.a:.4g} {self.b:+.4g} M{square}".replace(" +", " + ").replace(" -", " - ")

    def covers(self, scale: str) -> bool:
        return any(scale_matches(scale, pattern) for pattern in self.scales.split(","))

    def convert(self, magnitudes: Array) -> Array:
        return self.a + magnitudes * (self.b + self.c * magnitudes)


@dataclass(frozen=True, eq=False)
class Homogenised:
    """An entry for each event; NaN where no rule applies."""

    rules: tuple[Rule, ...]
    mw: Array
    errors: Array
    made_by: Array
    """A bit for each rule that took part."""
    extrapolated: Array

    def how(self, event: int) -> str:
        used = [rule for number, rule in enumerate(self.rules) if int(self.made_by[event]) >> number & 1]
        if not used:
            return ""
        return ("direct: " if used[0].role == "direct" else "mean of " if used[1:] else "from ") + ", ".join(
            rule.name for rule in used
        )

    def counts(self, events: Array) -> list[int]:
        """How many of these events each rule took part in."""
        marks, counts = np.unique(self.made_by[events], return_counts=True)
        return [int(counts @ (marks >> number & 1)) for number in range(len(self.rules))]


def homogenise(catalogue: Catalogue, rules: Sequence[Rule]) -> Homogenised:
    """The mean's weights go inversely as the RMS. Its error is the same mean of the RMS values.

    That does not shrink with more magnitudes, since different agencies' come largely from the same readings.
    """
    if len(rules) > MAX_RULES:
        raise InputError(f"There are {len(rules)} rules; the limit is {MAX_RULES}.")
    sums, weights, terms = np.zeros((3, len(catalogue)))
    made_by, extrapolated = np.zeros(len(catalogue), np.int64), np.zeros(len(catalogue), bool)
    for role in ROLES:
        open_before = made_by == 0
        for number, rule in enumerate(rules):
            if rule.role != role:
                continue
            given = catalogue.matching(rule.scales)
            taken = np.flatnonzero(np.isfinite(given) & (open_before if role == "mean" else made_by == 0))
            sums[taken] += rule.convert(given[taken]) / rule.rms
            weights[taken] += 1 / rule.rms
            terms[taken] += 1
            made_by[taken] |= 1 << number
            low, high = (np.nan if end is None else end for end in (rule.low, rule.high))
            extrapolated[taken] |= (given[taken] < low - 1e-9) | (given[taken] > high + 1e-9)
    weights[made_by == 0] = np.nan
    return Homogenised(tuple(rules), sums / weights, terms / weights, made_by, extrapolated)
