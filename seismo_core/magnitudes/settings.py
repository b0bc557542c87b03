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
"""If a record's length changes by less than this share, only its clock is taken to have been corrected."""


class Choices(Settings):
    """The user's choices for one station's combined components, or for one record alone."""

    windows: dict[Literal["P", "S", "noise"], Interval] = {}
    bands_hz: dict[Literal["P", "S"], Pair] = {}
    left_out_hz: dict[Literal["P", "S"], Pair] = {}
    corners: dict[Literal["P", "S"], CornerPick] = {}
    amplitudes: dict[Measure, Interval] = renamed({}, released_as="swings")
    """The times of a peak and the trough beside it, as marked by hand."""
    placed_on: dict[str, Interval] = {}
    """For each window or amplitude by name, the start and the end that the record had when it was placed."""

    def setting(self, field: str, name: str, value: Any) -> "Choices":
        """Return a copy with one entry of one field set. A value of None makes that entry automatic again."""
        entries = {**getattr(self, field), name: value}
        return self.changed(**{field: {key: entry for key, entry in entries.items() if entry is not None}})

    def placing(self, field: str, name: str, span: Interval | None, waveform: Waveform) -> "Choices":
        """Return a copy with a window or an amplitude placed on this waveform. None makes it automatic again."""
        return self.setting(field, name, span).setting("placed_on", name, span and (waveform.start, waveform.end))

    def followed(self, name: str, span: Interval, waveform: Waveform) -> tuple[Interval, bool]:
        """Move a span by any clock correction since it was placed. Also say whether it may now be misplaced."""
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
    """The choices by station key for combined components, and otherwise by record key."""
    event_corners_hz: dict[Literal["P", "S"], PositiveFloat] = {}
    """The corners that were picked for the event. They apply to all stations that have no pick of their own."""
    apart: tuple[str, ...] = ()
    """The stations whose components are measured separately."""
    left_out: tuple[str, ...] = ()
    """Records that are not used."""
    readings: dict[str, Reading] = {}
    included: dict[str, bool] = {}
    """Rows of the event table whose include box was set by hand."""
    mw_method: Literal["auto", "wave-train", "spectra"] = parameter(
        "auto",
        "Event's Mw from",
        "The wave train gives the more reliable Mw if its long periods are above the noise.",
        choices={"auto": "The best method", "wave-train": "The wave train", "spectra": "Brune spectra"},
    )
    published_mw: float | None = parameter(
        None,
        "Published Mw",
        "The calibration compares Ms with this Mw. A modern earthquake needs it before an old one can be compared "
        "with it.",
        empty="the Mw of this tab",
        ge=-3,
        le=10,
    )

    station_corrections: dict[str, dict[str, float]] = {}
    """The correction that is added to the magnitudes, by scale and then by station."""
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
        """Drop the choices for stations and records that no longer exist, because their keys may be used again."""
        return self.rekeyed({key: key for key in keys})

    def rekeyed(self, keys: Mapping[str, str]) -> "MagnitudeSettings":
        """Give the stations and records new keys. The choices for those without a new key are dropped."""
        new = {key: key for key in self.readings} | dict(keys)
        rows = {row: row.partition("/") for row in self.included}
        return self.changed(
            choices={new[key]: value for key, value in self.choices.items() if key in new},
            apart=tuple(new[key] for key in self.apart if key in new),
            left_out=tuple(new[key] for key in self.left_out if key in new),
            included={f"{new[key]}/{rest}": self.included[row] for row, (key, _, rest) in rows.items() if key in new},
        )
