"""ISC-GEM's proxies for Mw, and whether they agree with each other and with the measured Mw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from seismo_core.magnitudes.formulas import MS_BY_PREFERENCE, MW_FROM_MS_ERROR, mw_from_mb, mw_from_ms
from seismo_core.magnitudes.means import Mean
from seismo_core.magnitudes.summaries import Summary
from seismo_core.notices import Notice

_MS_SATURATES = 8.0
_DEEPEST_KM, _OUT_OF_RANGE_ERROR = 100.0, 0.2
"""Ms is converted down to this depth. An Ms outside its formula's range gets this additional standard deviation."""
_MB_RANGE, _MW_FROM_MB_ERROR = (4.0, 6.5), 0.3
"""mb is converted within this range, beyond which it hardly grows with the moment.

The standard deviation about the relation is our own estimate.
"""


@dataclass(frozen=True)
class Proxy:
    source: Summary
    mw: Mean
    is_lower_bound: bool = False

    @property
    def name(self) -> str:
        return f"Mw proxy from {self.source.name}"


def proxy_from_ms(summaries: Sequence[Summary], depth_km: float) -> Proxy | None:
    """Convert the most preferred Ms, taking one within its formula's range if possible. A deep source gives None."""
    every = (summary for scale in MS_BY_PREFERENCE for summary in summaries if summary.scale == scale)
    ms = min(every, key=lambda summary: summary.out_of_range, default=None)
    if ms is None or depth_km > _DEEPEST_KM:
        return None
    saturated = ms.mean.value > _MS_SATURATES
    return Proxy(ms, _converted(ms, mw_from_ms, MW_FROM_MS_ERROR, saturated), saturated)


def proxies_of(summaries: Sequence[Summary], depth_km: float) -> list[Proxy]:
    low, high = _MB_RANGE
    short = [summary for summary in summaries if summary.scale == "mb" and not summary.out_of_range]
    from_mb = [Proxy(mb, _converted(mb, mw_from_mb, _MW_FROM_MB_ERROR)) for mb in short if low <= mb.mean.value <= high]
    return [*filter(None, [proxy_from_ms(summaries, depth_km)]), *from_mb]


def _converted(source: Summary, relation: Callable[[float], float], scatter: float, saturated: bool = False) -> Mean:
    value, low, high = (relation(size) for size in (source.mean.value, source.mean.low, source.mean.high))
    error = math.hypot(scatter, _OUT_OF_RANGE_ERROR * source.out_of_range)
    below, above = (math.hypot(end - value, 1.645 * error) for end in (low, high))
    return Mean(value, value - below, value + above + saturated, None, source.mean.count)


def disagreements(mw: Summary | None, proxies: Sequence[Proxy]) -> list[Notice]:
    """Return a notice for each pair of magnitudes that differ by more than their combined 90 % intervals."""
    named = {"Mw": mw.mean} if mw else {}
    named |= {f"the {proxy.name}": proxy.mw for proxy in proxies}
    notices = []
    for (name, lower), (other, higher) in combinations(sorted(named.items(), key=lambda item: item[1].value), 2):
        if higher.value - lower.value > math.hypot(lower.high - lower.value, higher.value - higher.low):
            text = (
                f"The magnitudes disagree by more than their errors: {name} is {lower.value:.2f}, and {other} is "
                f"{higher.value:.2f}. Check the gains and the depth. An unusual rupture can also cause this."
            )
            notices.append(Notice("magnitudes-disagree", text, setting="instrument"))
    return notices
