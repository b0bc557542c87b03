"""What the user has chosen for an event's spectra and magnitudes. Whatever is left unset is worked out."""

from collections.abc import Collection, Mapping
from typing import Any, Literal

from pydantic import PositiveFloat

from seismo_core.magnitudes import Reading
from seismo_core.magnitudes.formulas import Measure
from seismo_core.parameters import Settings, parameter, renamed
from seismo_core.spectra import Fitting, Medium, Processing
from seismo_core.spectra.settings import CornerPick
from seismo_core.times import Utc
from seismo_core.waveform import Waveform

Interval = tuple[Utc, Utc]
Pair = tuple[PositiveFloat, PositiveFloat]
_SAME_LENGTH_SHARE = 1e-3
"""A record whose length changes by less has only had its clock corrected."""


class Choices(Settings):
    """For one station's combined components, or for one record alone."""

    windows: dict[Literal["P", "S", "noise"], Interval] = {}
    bands_hz: dict[Literal["P", "S"], Pair] = {}
    left_out_hz: dict[Literal["P", "S"], Pair] = {}
    corners: dict[Literal["P", "S"], CornerPick] = {}
    amplitudes: dict[Measure, Interval] = renamed({}, released_as="swings")
    """The times of a peak and the trough beside it, as marked by hand."""
    placed_on: dict[str, Interval] = {}
    """By the name of a window or an amplitude: when the record began and ended, at the time that it was placed."""

    def setting(self, field: str, name: str, value: Any) -> "Choices":
        """With one entry of one field set, or with None returned to automatic."""
        entries = {**getattr(self, field), name: value}
        return self.changed(**{field: {key: entry for key, entry in entries.items() if entry is not None}})

    def placing(self, field: str, name: str, span: Interval | None, waveform: Waveform) -> "Choices":
        """With a window or an amplitude at these times of this waveform, or with None returned to automatic."""
        return self.setting(field, name, span).setting("placed_on", name, span and (waveform.start, waveform.end))

    def followed(self, name: str, span: Interval, waveform: Waveform) -> tuple[Interval, bool]:
        """Its times, moved as the record's clock has been corrected since. True if that may not be enough."""
        if name not in self.placed_on:
            return span, False
        start, end = self.placed_on[name]
        later = waveform.start - start
        if abs((waveform.end - end - later).total_seconds()) > _SAME_LENGTH_SHARE * waveform.duration_s:
            return span, True
        return (span[0] + later, span[1] + later), False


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
        "auto",
        "Event's Mw from",
        "The wave train is the better guide where its long periods stand above the noise.",
        choices={"auto": "The best method", "wave-train": "The wave train", "spectra": "Brune spectra"},
    )
    published_mw: float | None = parameter(
        None,
        "Published Mw",
        "Calibration compares Ms with this. A modern earthquake needs it.",
        empty="the Mw of this tab",
        ge=-3,
        le=10,
    )

    station_corrections: dict[str, dict[str, float]] = {}
    """By scale and by station: what is added to its magnitudes."""
    modern_origin: Utc | None = None
    """The origin time of the study's event that this one is compared with. Without it, the nearest one is taken."""

    def choices_of(self, key: str) -> Choices:
        return self.choices.get(key, Choices())

    def with_choice(self, key: str, field: str, name: str, value: Any) -> "MagnitudeSettings":
        return self.with_choices(key, self.choices_of(key).setting(field, name, value))

    def with_choices(self, key: str, choices: Choices) -> "MagnitudeSettings":
        return self.changed(choices={**self.choices, key: choices})

    def with_readings(self, readings: Collection[Reading]) -> "MagnitudeSettings":
        first = max((int(key.rpartition("-")[2]) for key in self.readings), default=0) + 1
        return self.changed(
            readings=self.readings | {f"reading-{n}": reading for n, reading in enumerate(readings, first)}
        )

    def limited_to(self, keys: Collection[str]) -> "MagnitudeSettings":
        """Without the choices for stations and records that are gone: their keys may be given out again."""
        return self.rekeyed({key: key for key in keys})

    def rekeyed(self, keys: Mapping[str, str]) -> "MagnitudeSettings":
        """With other keys for its stations and records. Choices for those that have none are dropped."""
        new = {key: key for key in self.readings} | dict(keys)
        rows = {row: row.partition("/") for row in self.included}
        return self.changed(
            choices={new[key]: value for key, value in self.choices.items() if key in new},
            apart=tuple(new[key] for key in self.apart if key in new),
            left_out=tuple(new[key] for key in self.left_out if key in new),
            included={f"{new[key]}/{rest}": self.included[row] for row, (key, _, rest) in rows.items() if key in new},
        )
