"""What the hour marks say of the typed time and of the length of a drum line."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice

_HOUR_S = 3600
_SHORTEST_S = 600
"""Long marks are at least this far apart. Some clocks made one every half hour, or every ten minutes."""
_MIN_SHARE_OF_HOURS = 0.25
"""A clock that marks the hours shows at least this share of them. On a long sheet, two blemishes agree by chance."""


def _agreeing(seconds: Array, period_s: float) -> Array:
    """The largest group of marks that are whole periods apart."""
    alike = np.abs((seconds[:, None] - seconds + period_s / 2) % period_s - period_s / 2) < 1
    return alike[alike.sum(axis=1).argmax()]


def extra_intervals(hours_mm: Sequence[Array], length_mm: float, spacing_mm: float, interval_s: float) -> int | None:
    """How many intervals to add to the line length so that the hour marks are whole hours apart.

    None if they do not show it.
    """
    lines = np.concatenate([np.full(len(marks), number) for number, marks in enumerate(hours_mm)])
    if len(set(lines.tolist())) < 2:
        return None
    along = np.concatenate(hours_mm) + lines * length_mm
    numbers = np.r_[0, np.cumsum(np.round(np.diff(along) / spacing_mm))]
    counts = {}
    for extra in (0, 1, -1, 2, -2, 3, 4):
        agreeing = _agreeing((numbers + extra * lines) * interval_s, _HOUR_S)
        counts[extra] = len(set(lines[agreeing].tolist()))
    best = max(counts, key=counts.__getitem__)
    possible = min(len(set(lines.tolist())), np.ptp(numbers) * interval_s / _HOUR_S + 1)
    hours_on_sheet = len(hours_mm) * min(length_mm / spacing_mm * interval_s / _HOUR_S, 1)
    return best if counts[best] >= max(2, 0.6 * possible, _MIN_SHARE_OF_HOURS * hours_on_sheet) else None


def share_on_the_hour(epoch: datetime, hours_s: Array) -> float:
    """The fraction of the long marks, at these times after the epoch, that fall on a whole hour.

    Half hours count too, if the clock seems to have marked them.
    """
    past = hours_s + epoch.minute * 60 + epoch.second + epoch.microsecond / 1e6
    halves = len(past) > 1 and np.median(np.diff(np.sort(past))) < 0.75 * _HOUR_S
    period = _HOUR_S / 2 if halves else _HOUR_S
    return float(np.mean(np.abs((past + period / 2) % period - period / 2) < 1))


def hour_warnings(epoch: datetime, hours_s: Array) -> list[Notice]:
    """Warn if the long marks do not fall on whole hours. `hours_s` are their station clock times after the epoch."""
    if not len(hours_s):
        return []
    past = hours_s + epoch.minute * 60 + epoch.second + epoch.microsecond / 1e6
    agreeing = _agreeing(past, _SHORTEST_S)
    if agreeing.sum() < 0.6 * len(past):
        text = "The long marks are not whole hours apart. Check the line length, and that no line is left out."
        return [Notice("hour-marks-uneven", text, "serious", setting="timing")]
    gaps = np.round(np.diff(np.sort(past[agreeing])))
    period = next((period for period in (_HOUR_S, _HOUR_S // 2) if np.all(gaps % period == 0)), _SHORTEST_S)
    late = (past[agreeing][0] + period / 2) % period - period / 2
    if abs(late) < 1:
        return []
    shown = (epoch + timedelta(seconds=float(hours_s[agreeing][0]))).time().isoformat("seconds")
    return [
        Notice(
            "hour-mark-off",
            f"A long mark, as of an hour, falls at {shown} by the typed time. If it marks a whole hour, that time is "
            f"{abs(late) / 60:.3g} min too {'late' if late > 0 else 'early'}.",
            "serious",
            setting="timing",
        )
    ]
