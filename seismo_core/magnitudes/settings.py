"""What the user has chosen for an event's spectra and magnitudes. Whatever is left unset is worked out."""

from collections.abc import Collection
from typing import Any, Literal

from pydantic import PositiveFloat

from seismo_core.magnitudes import Reading
from seismo_core.parameters import Settings, parameter, renamed
from seismo_core.spectra import Fitting, Medium, Processing
from seismo_core.times import Utc

Interval = tuple[Utc, Utc]
Pair = tuple[PositiveFloat, PositiveFloat]


class Choices(Settings):
    """For one station's combined components, or for one record alone."""

    windows: dict[Literal["P", "S", "noise"], Interval] = {}
    bands_hz: dict[Literal["P", "S"], Pair] = {}
    corners: dict[Literal["P", "S"], Pair] = {}
    """Level in m s and corner in Hz, as picked by hand."""
    amplitudes: dict[Literal["20s", "broad", "local"], Interval] = renamed({}, released_as="swings")
    """The times of a peak and the trough beside it, as marked by hand."""

    def setting(self, field: str, name: str, value: Any) -> "Choices":
        """With one entry of one field set, or with None returned to automatic."""
        entries = {**getattr(self, field), name: value}
        return self.changed(**{field: {key: entry for key, entry in entries.items() if entry is not None}})


class MagnitudeSettings(Settings):
    processing: Processing = Processing()
    fitting: Fitting = Fitting()
    medium: Medium = Medium(spreading="auto")
    choices: dict[str, Choices] = {}
    """By station key for combined components, and otherwise by record key."""
    event_corners_hz: dict[Literal["P", "S"], PositiveFloat] = {}
    """Picked for all the stations that have no pick of their own."""
    apart: tuple[str, ...] = ()
    """Stations whose components each stand alone."""
    left_out: tuple[str, ...] = ()
    """Records that are not used."""
    readings: dict[str, Reading] = {}
    included: dict[str, bool] = {}
    """Rows of the event table whose include box was set by hand."""
    mw_method: Literal["auto", "wave-train", "spectra"] = parameter(
        "auto", "Event's Mw from", "The wave train is the better guide where its long periods stand above the noise.",
        choices={"auto": "The best method", "wave-train": "The wave train", "spectra": "Brune spectra"},
    )  # fmt: skip
    published_mw: float | None = parameter(
        None, "Published Mw", "Calibration compares Ms with this, or else with the Mw found here.",
        empty="as found here", ge=-3, le=10,
    )  # fmt: skip

    def choices_of(self, key: str) -> Choices:
        return self.choices.get(key, Choices())

    def with_choice(self, key: str, field: str, name: str, value: Any) -> "MagnitudeSettings":
        return self.changed(choices={**self.choices, key: self.choices_of(key).setting(field, name, value)})

    def with_readings(self, readings: Collection[Reading]) -> "MagnitudeSettings":
        first = max((int(key.rpartition("-")[2]) for key in self.readings), default=0) + 1
        return self.changed(
            readings=self.readings | {f"reading-{n}": reading for n, reading in enumerate(readings, first)}
        )

    def limited_to(self, keys: Collection[str]) -> "MagnitudeSettings":
        """Without the choices for stations and records that are gone: their keys may be given out again."""
        alive = {*keys, *self.readings}
        return self.changed(
            choices={key: value for key, value in self.choices.items() if key in alive},
            apart=tuple(key for key in self.apart if key in alive),
            left_out=tuple(key for key in self.left_out if key in alive),
            included={row: value for row, value in self.included.items() if row.partition("/")[0] in alive},
        )
