"""Old records over those of a modern earthquake, and their ratios."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import InputError
from seismo_core.figures.numbers import curve
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    SMALL_PT,
    TWO_COLUMNS_MM,
    Margins,
    figure_of,
    key,
    log_axis,
    two_panels,
)
from seismo_core.magnitudes.relative import RelativeMw

MAX_PAIRS, _ROW_MM = 18, 11
"""At most this number of pairs is drawn, each in a row of this height, because more do not fit on a page."""


def plot_comparison(result: RelativeMw, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Draw each pair of records in a row with its own scale, and their ratios. The pairs in use come first."""
    pairs = [(pair, pair.match) for pair in sorted(result.pairs, key=lambda pair: not pair.included) if pair.match][
        :MAX_PAIRS
    ]
    if not pairs:
        raise InputError("No pair of records could be compared.")
    with two_panels(ax, width_mm, max(20 + _ROW_MM * len(pairs), 60), margins=Margins(top=6)) as (left, right):
        entries: dict[str, Artist] = {}
        for row, (pair, match) in enumerate(pairs):
            name, (times_s, old, modern) = f"{pair.station} {pair.component}", match.traces()
            scale = 0.35 / np.abs([old, modern]).max()
            for words, samples, style in (
                ("Old", old, {"color": BLACK}),
                ("Modern", modern, {"color": ORANGE, "linestyle": "--"}),
            ):
                columns = {"time_s": times_s, "height": scale * samples - row, "name": name}
                entries[words] = curve(left, words.lower(), columns, linewidth=0.6, **style)
            words = f"{name}, ×{match.ratio:.2g}, r {match.correlation:.2f}" + ("" if pair.included else ", not used")
            left.text(
                0.01, 0.42 - row, words, size=SMALL_PT, va="top", transform=left.get_yaxis_transform(), parse_math=False
            )
            periods_s = match.overlay.periods_s
            curve(
                right, "ratio", {"period_s": periods_s, "ratio": match.ratios, "name": name}, color=GREY, linewidth=0.5
            )
            right.plot(
                periods_s[match.is_used & pair.included],
                match.ratios[match.is_used & pair.included],
                "o",
                color=BLUE,
                markersize=2.5,
            )
        left.set(xlabel="Time from the origin (s)", yticks=[], ylim=(0.5 - len(pairs), 0.55))
        every_period, every_ratio = np.hstack([[match.overlay.periods_s, match.ratios] for _, match in pairs])
        log_axis(right.xaxis, every_period.min() / 1.2, every_period.max() * 1.2)
        log_axis(right.yaxis, every_ratio.min() / 2, every_ratio.max() * 2)
        right.set(xlabel="Period (s)", ylabel="Old over modern")
        key(left, entries)
        return figure_of(left)
