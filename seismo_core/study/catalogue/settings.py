"""What the user has chosen in the Catalogue tab."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from seismo_core.basics import InputError, Point
from seismo_core.catalogue import CompletenessSettings, MapSettings, Rule
from seismo_core.formats.text import parse_number
from seismo_core.parameters import Settings, parameter


class CatalogueFile(Settings):
    """A catalogue file. As with a scan, the study only refers to the file and never changes it."""

    path: Path
    fingerprint: str
    columns: dict[str, str] = {}
    """The meanings that the user gave to a table's columns."""
    encoding: str = ""


class Selection(Settings):
    from_year: float | None = parameter(
        None,
        "From year",
        "Events from the start of this year are used. The year may have a fraction.",
        empty="the first",
    )
    before_year: float | None = parameter(
        None,
        "Before year",
        "Events before the start of this year are used, so 2011 includes all of 2010.",
        empty="the last",
    )
    min_depth_km: float | None = parameter(
        None,
        "Depth from",
        "The smallest depth. If it is set, events without a depth are left out.",
        unit="km",
        empty="any",
        released_as="least_depth_km",
    )
    max_depth_km: float | None = parameter(
        None,
        "Depth to",
        "The greatest depth. If it is set, events without a depth are left out.",
        unit="km",
        empty="any",
        released_as="most_depth_km",
    )
    kinds_left_out: tuple[str, ...] = ()
    area: str = ""
    """The name of one of the areas; empty for everywhere."""


def years_in(text: str) -> list[float]:
    return sorted({parse_number(part) for part in text.replace(",", " ").replace(";", " ").split()})


def _years(text: str) -> str:
    if len(years_in(text)) > 50:
        raise InputError("Give up to 50 years.")
    return text


class Area(Settings):
    name: str = parameter("", "Area's name", "Any name.", max_length=100)
    outline: tuple[Point, ...] = ()
    """The latitudes and longitudes of the corners. An empty outline means everywhere."""
    periods: Annotated[str, AfterValidator(_years)] = parameter(
        "",
        "Periods begin",
        "The years in which a new period begins, like 1991, 1999. You can also click on the plot of rates.",
        empty="one period",
    )


class Fitting(Settings):
    x: str = ""
    y: str = ""
    """`x` and `y` name two scales. If one is empty, the most likely scale is used."""
    error_ratio: float = parameter(1.0, "Error ratio", "The variance of y's errors over that of x's.", gt=0, le=1e4)
    quadratic: bool = parameter(False, "Quadratic", "Fit a parabola, for a scale that is not linear in Mw, such as MD.")
    through: bool = parameter(
        False,
        "y as its Mw*",
        "Convert y by its rule first. A scale that shares no events with Mw is thus converted through y.",
    )


def steps_in(text: str) -> list[tuple[float, float]]:
    """Years and magnitudes from text like `1900:6.0, 1964:4.5`, in the order of time."""
    pairs = [
        part.split(":")
        for part in re.split(r"[;\s]+|,(?=\s*-?[\d.]+\s*:)|,\s|,$", re.sub(r"\s*:\s*", ":", text))
        if part
    ]
    if len(pairs) > 50 or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            "Give up to 50 years, each with the magnitude that is complete from then, like 1900:6.0, 1964:4.5."
        )
    steps = sorted((parse_number(year), parse_number(mc)) for year, mc in pairs)
    if any(not (100 <= year <= 2200 and -5 <= mc <= 10) for year, mc in steps):
        raise InputError("Write the year first and then the magnitude, like 1964:4.5.")
    if len(dict(steps)) < len(steps):
        raise InputError("A year is given twice.")
    return steps


def _steps(text: str) -> str:
    steps_in(text)
    return text


class RecurrenceSettings(Settings):
    complete: Annotated[str, AfterValidator(_steps)] = parameter(
        "",
        "Complete from",
        "Pairs of a year and the magnitude above which the catalogue is complete from that year, like 1900:6.0, "
        "1964:4.5.",
        empty="each period's Mc",
    )
    decluster: bool = parameter(False, "Decluster", "Count only mainshocks, by Gardner and Knopoff's windows.")


class Profile(Settings):
    """The line of a depth section."""

    name: str
    start: Point
    end: Point
    """`start` and `end` are each a latitude and a longitude."""
    width_km: float = parameter(
        10.0,
        "Profile's width",
        "Events within half of this width from the profile's line are shown.",
        unit="km",
        gt=0,
        le=5000,
    )


class CatalogueSettings(Settings):
    files: tuple[CatalogueFile, ...] = ()
    own_events: bool = parameter(
        True,
        "Add my events",
        "Add the study's own events to the catalogue, with the magnitudes that Smoketrace finds for them.",
    )
    selection: Selection = Selection()
    areas: tuple[Area, ...] = Field((Area(),), min_length=1)
    """The first area has no outline, and so includes all events."""
    rules: tuple[Rule, ...] | None = None
    """None means the preset rules."""
    fitting: Fitting = Fitting()
    magnitude: str = ""
    """The magnitude for completeness: `Mw*`, `listed` or a scale.

    If it is empty, Mw* is used when events have several magnitudes, and the listed magnitude otherwise.
    """
    completeness: CompletenessSettings = CompletenessSettings()
    map: MapSettings = MapSettings()
    recurrence: RecurrenceSettings = RecurrenceSettings()
    profiles: tuple[Profile, ...] = ()

    @property
    def area(self) -> Area:
        return next((area for area in self.areas if area.name == self.selection.area), self.areas[0])
