"""A catalogue, its rules and its regressions as tables and files."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import Progress, no_progress
from seismo_core.catalogue.rules import ROLES
from seismo_core.formats.catalogues.writing import row_of, write_catalogue
from seismo_core.study.catalogue.regressions import Fitted
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.listing import Listing, fixed
from seismo_core.write_guard import protecting

_HEADINGS = (
    "Event",
    "Time",
    "Latitude",
    "Longitude",
    "Depth (km)",
    "Type",
    "Mw*",
    "±",
    "Extrapolated",
    "Made",
    "Magnitudes",
)


class _EventRows(Sequence[list[Any]]):
    """The rows of the event table. A row is made only when it is read."""

    def __init__(self, gathered: Gathered) -> None:
        self._events = np.flatnonzero(gathered.chosen)

        @lru_cache(maxsize=200)
        def row(index: int) -> list[Any]:
            cells = row_of(gathered.catalogue, gathered.made, int(self._events[index]))
            cells[1], cells[6] = cells[1][:19].replace("T", " "), fixed(cells[6], 2)
            return [*cells[:2], fixed(cells[2], 3), fixed(cells[3], 3), fixed(cells[4], 1), *cells[5:]]

        self._row = row

    def __len__(self) -> int:
        return len(self._events)

    def __getitem__(self, index: Any) -> Any:
        return self._row(index)


def event_listing(gathered: Gathered) -> Listing:
    return Listing(_HEADINGS, _EventRows(gathered))


def kind_counts(gathered: Gathered) -> dict[str, int]:
    return dict(
        zip(
            gathered.catalogue.kind_names,
            np.bincount(gathered.catalogue.kinds, minlength=len(gathered.catalogue.kind_names)).tolist(),
            strict=True,
        )
    )


def rule_listing(gathered: Gathered) -> Listing:
    rows = [
        [
            rule.name,
            ROLES[rule.role],
            rule.formula,
            fixed(rule.rms, 2),
            ""
            if rule.low is rule.high is None
            else " to ".join("any" if end is None else f"{end:.3g}" for end in (rule.low, rule.high)),
            rule.region,
            count,
            rule.note,
        ]
        for rule, count in zip(gathered.made.rules, gathered.made.counts(gathered.chosen), strict=True)
    ]
    return Listing(("Scale", "Role", "Mw*", "RMS", "Holds for", "Region (S, N, W, E)", "Events", "Source"), rows)


def unconverted_listing(gathered: Gathered) -> Listing:
    counts = gathered.catalogue.scale_counts(gathered.chosen & np.isnan(gathered.made.mw))
    return Listing(
        ("Scale with no rule", "Magnitudes of events without Mw*"), [[name, count] for name, count in counts.items()]
    )


def fit_listing(fitted: Fitted) -> Listing:
    fit = fitted.regression
    rows: list[list[Any]] = [
        [name, f"{value:.4f} ± {error:.4f}"]
        for name, value, error in zip(("Intercept", "Slope", "Square"), fit.coefficients, fit.errors, strict=False)
    ]
    rows += [
        ["RMS, R²", f"{fit.rms:.2f}, {fit.r_squared:.2f}"],
        ["Events", "{}, from {:.3g} to {:.3g}".format(len(fit.x), *fit.x_range)],
    ]
    return Listing((fitted.y_name, f"on {fitted.x}"), rows)


def plain_homogenised(gathered: Gathered, fits: Sequence[Fitted]) -> dict[str, Any]:
    regressions = []
    for fitted in fits:
        fit = fitted.regression
        names = ("intercept", "slope", "square")
        values = dict(zip(names, fit.coefficients, strict=False)) | {
            f"{name}_std": error for name, error in zip(names, fit.errors, strict=False)
        }
        regressions.append(
            {"x": fitted.x, "y": fitted.y_name, "n": len(fit.x), **values, "rms": fit.rms, "x_range": fit.x_range}
        )
    scales = gathered.catalogue.scale_counts(gathered.chosen)
    return {
        **gathered.tally,
        "magnitudes": sum(scales.values()),
        "scales": scales,
        "regressions": regressions,
        "rules": [
            {**dict(rule), "events": count}
            for rule, count in zip(gathered.made.rules, gathered.made.counts(gathered.chosen), strict=True)
        ],
    }


def export_catalogue(gathered: Gathered, path: str | Path, progress: Progress = no_progress) -> None:
    """Write the events that pass the filters, with their Mw*, as a table or QuakeML.

    Parameters
    ----------
    gathered : Gathered
        The result of `gather_catalogue`.
    path : str or Path
        The file to write. Its ending selects a table (`.csv`) or QuakeML (`.xml`).
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Raises
    ------
    InputError
        If the ending is unknown, if the file is one of the input catalogues, or if it cannot be written.
    """
    with protecting(file.path for file in gathered.catalogue_settings.files):
        write_catalogue(Path(path), gathered.catalogue, gathered.made, np.flatnonzero(gathered.chosen), progress)
