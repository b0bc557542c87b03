"""What the user has chosen in the Catalogue tab."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from seismo_core.basics import InputError, Point
from seismo_core.catalogue import CompletenessSettings, MapSettings, Rule
from seismo_core.formats.text import parse_number
from seismo_core.parameters import Settings, parameter


class CatalogueFile(Settings):
    """Like a scan, it is referred to and never altered."""

    path: Path
    fingerprint: str
    columns: dict[str, str] = {}
    """The meanings that the user gave to a table's columns."""
    encoding: str = ""


class Selection(Settings):
    from_year: float | None = parameter(None, "From year", "From its start; it may have a fraction.", empty="the first")
    before_year: float | None = parameter(
        None, "Before year", "Up to its start: 2011 takes all of 2010.", empty="the last"
    )
    min_depth_km: float | None = parameter(
        None,
        "Depth from",
        "A limit leaves out events with no depth.",
        unit="km",
        empty="any",
        released_as="least_depth_km",
    )
    max_depth_km: float | None = parameter(
        None,
        "Depth to",
        "A limit leaves out events with no depth.",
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
    """Latitudes and longitudes. None at all is everywhere."""
    periods: Annotated[str, AfterValidator(_years)] = parameter(
        "",
        "Periods begin",
        "Years in which a new period begins, like 1991, 1999. Or click the rates.",
        empty="one period",
    )


class Fitting(Settings):
    x: str = ""
    y: str = ""
    """Scales; empty for the likeliest."""
    error_ratio: float = parameter(1.0, "Error ratio", "The variance of y's errors over that of x's.", gt=0, le=1e4)
    quadratic: bool = parameter(False, "Quadratic", "For a scale that bends, such as MD.")
    through: bool = parameter(
        False,
        "y as its Mw*",
        "Convert y by its rule first. A scale that shares no events with Mw is thus converted through y.",
    )


class CatalogueSettings(Settings):
    files: tuple[CatalogueFile, ...] = ()
    own_events: bool = parameter(True, "Add my events", "The study's own join, with the magnitudes found here.")
    selection: Selection = Selection()
    areas: tuple[Area, ...] = Field((Area(),), min_length=1)
    """The first is everywhere."""
    rules: tuple[Rule, ...] | None = None
    """None is the preset."""
    fitting: Fitting = Fitting()
    magnitude: str = ""
    """For completeness: `Mw*`, `listed` or a scale. Empty is Mw* if events have several magnitudes, and else listed."""
    completeness: CompletenessSettings = CompletenessSettings()
    map: MapSettings = MapSettings()

    @property
    def area(self) -> Area:
        return next((area for area in self.areas if area.name == self.selection.area), self.areas[0])
