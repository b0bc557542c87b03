"""Putting arrival times on one time axis, although some or all may lack a date and may cross midnight."""

from collections.abc import Sequence
from datetime import UTC, datetime, time

import numpy as np

from seismo_core.basics import Array

DAY_S = 86400
_ANY_DAY = datetime(2000, 1, 2, tzinfo=UTC)


def midnight_of(moment: datetime) -> datetime:
    return moment.replace(hour=0, minute=0, second=0, microsecond=0)


def on_one_axis(moments: Sequence[datetime | time], day: datetime | None) -> tuple[datetime, Array]:
    """Return a midnight and the seconds after it. A time without a date is put within 12 hours of the others."""
    dated = sorted(moment for moment in moments if isinstance(moment, datetime))
    midnight = midnight_of(dated[len(dated) // 2] if dated else day or _ANY_DAY)
    seconds = np.array(
        [
            (
                (moment if isinstance(moment, datetime) else datetime.combine(midnight, moment, UTC)) - midnight
            ).total_seconds()
            for moment in moments
        ]
    )
    bare = np.array([not isinstance(moment, datetime) for moment in moments])
    if dated:
        middle = np.median(seconds[~bare])
    else:
        middle = np.angle(np.exp(2j * np.pi * seconds / DAY_S).sum()) / (2 * np.pi) % 1 * DAY_S
    return midnight, seconds - bare * DAY_S * np.round((seconds - middle) / DAY_S)
