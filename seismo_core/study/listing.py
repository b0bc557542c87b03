"""Tables for people to read. The window shows the same ones that are exported."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Listing:
    """A number is kept with its text, so that it can be copied in full."""

    columns: tuple[str, ...]
    rows: Sequence[list[Any]]


class Shown(float):
    """A number that prints rounded."""

    text: str

    def __str__(self) -> str:
        return self.text


def shown(value: float | None, magnitude: bool = False) -> Shown | None:
    if value is None:
        return None
    number = Shown(value)
    form = "z.2f" if magnitude else ".0f" if 99.95 <= abs(value) < 1e5 else ".2e" if 0 < abs(value) < 1e-3 else "#.3g"
    number.text = format(value, form).replace("e+", "e")
    return number


def fixed(value: float | None, digits: int) -> Shown | None:
    """Format a number with a fixed number of decimals. NaN gives an empty cell."""
    if value is None or value != value:
        return None
    number = Shown(value)
    number.text = f"{value:z.{digits}f}"
    return number


def interval(estimate: Any, magnitude: bool = False) -> str:
    if estimate is None or estimate.high - estimate.low <= 1e-9 * abs(estimate.value):
        return ""
    return f"{shown(estimate.low, magnitude)} to {shown(estimate.high, magnitude)}"


def or_more(magnitude: Any, short: bool = False) -> str:
    """Format a magnitude that is only a lower bound. The bound is rounded down."""
    bound = f"{math.floor(10 * magnitude.low) / 10:.1f}"
    return f"≥ {bound}" if short else f"{bound} or more"
