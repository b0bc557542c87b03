"""A seismograph's constants, their uncertainties, and the dates for which they are valid."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from seismo_core.basics import Array, InputError, Point
from seismo_core.instruments.pendulum import h_of_ratio, pendulum_response
from seismo_core.instruments.response import MM_PER_M, Friction, Response
from seismo_core.notices import Notice
from seismo_core.parameters import Settings, parameter
from seismo_core.times import Utc

CONSTANTS_OF = {
    "mechanical": ("period_s", "damping", "damping_ratio", "gain"),
    "galvanometric": (
        "period_s",
        "damping",
        "damping_ratio",
        "galvo_period_s",
        "galvo_damping",
        "coupling",
        "gain",
        "transfer_k",
        "lever_mm",
        "length_mm",
    ),
}
_KAL = ("transfer_k", "lever_mm", "length_mm")
_USUAL_FRICTION_MM_S2, _MAX_USUAL_FRICTION_MM = 0.005, 1.0


class Instrument(Settings):
    """A seismograph, described by its constants or by poles and zeros.

    Periods, dampings and gains have no defaults. `response` names any that are missing.

    Attributes
    ----------
    note : str
        A remark on the constants.
    errors : dict of str to float
        One standard deviation of each uncertain constant, under the name of its field and in that field's unit.
    correlations : tuple of (str, str, float)
        The names of two constants, and the correlation of their errors, as a calibration gives it.
    zeros, poles : tuple of (float, float)
        For the kind `poles-zeros`: the real and imaginary parts in rad/s, of the response to ground displacement.
    constant : float or None
        The factor of the poles and zeros, as in `Response`. Without it, the response is scaled so that the
        magnification at `period_s` equals `gain`.
    ripple : tuple of (float, float)
        Frequencies in Hz, each with the factor that a digitiser's filters apply to the amplitude there. It is used only
        together with `constant`.
    """

    name: str = parameter("", "Name", "What this instrument is called in the catalogue.", max_length=200)
    source: str = parameter("", "Source", "Where the constants come from.", max_length=500)
    note: str = ""
    station: str = parameter(
        "", "Station", "The code of the station that had these constants.", empty="any", max_length=20
    )
    valid_from: Utc | None = parameter(
        None, "From", "The first day on which the constants were valid.", empty="any date"
    )
    valid_to: Utc | None = parameter(None, "Until", "The last day on which the constants were valid.", empty="any date")
    kind: Literal["unknown", "mechanical", "galvanometric", "poles-zeros"] = parameter(
        "unknown",
        "Kind",
        "A pendulum that writes through levers or a mirror, or one that drives a galvanometer.",
        choices={
            "unknown": "Not known",
            "mechanical": "Mechanical",
            "galvanometric": "Galvanometric",
            "poles-zeros": "Poles and zeros",
        },
    )
    period_s: float | None = parameter(
        None,
        "Period",
        "The pendulum's free period. For poles and zeros without a constant, it is the period at which the gain is "
        "given.",
        unit="s",
        ge=0.01,
        le=1000,
    )
    damping_as: Literal["h", "ratio"] = parameter(
        "h",
        "Damping given as",
        "Old bulletins mostly give the ratio ε of one amplitude to the next, as in 4:1.",
        choices={"h": "Constant h", "ratio": "Ratio ε"},
    )
    damping: float | None = parameter(
        None,
        "Damping h",
        "The fraction of critical damping. It is not the ratio of successive amplitudes.",
        ge=0,
        le=20,
    )
    damping_ratio: float | None = parameter(
        None,
        "Damping ratio ε",
        "The ratio of one amplitude to the next one on the opposite side: ln ε = π h / √(1 - h²).",
        ge=1,
        le=1e6,
    )
    galvo_period_s: float | None = parameter(
        None, "Galvanometer period", "The galvanometer's free period.", unit="s", ge=0.01, le=1000
    )
    galvo_damping: float | None = parameter(
        None, "Galvanometer h", "The galvanometer's fraction of critical damping; 1 for a Galitzin.", gt=0, le=20
    )
    coupling: float = parameter(0.0, "Coupling σ²", "How much the galvanometer acts back on the pendulum.", ge=0, lt=1)
    gain_as: Literal["gain", "kal"] = parameter(
        "gain",
        "Gain given as",
        "A Galitzin's bulletin gives k, A and l instead of a magnification.",
        choices={"gain": "Magnification", "kal": "k, A and l"},
    )
    gain: float | None = parameter(
        None,
        "Gain",
        "The static magnification or, with a galvanometer, the peak magnification. If a period is given for the "
        "gain, it is the magnification at that period.",
        gt=0,
        le=1e9,
    )
    gain_period_s: float | None = parameter(
        None,
        "Gain is at",
        "The period for which the gain is stated, as 1 s is for a Benioff.",
        unit="s",
        empty="static or peak",
        ge=0.01,
        le=1000,
    )
    friction: float | None = parameter(
        None,
        "Friction r/T0²",
        "The stylus's solid friction, as bulletins give it; 0 for a photographic record.",
        unit="mm/s²",
        empty="not known",
        ge=0,
        le=1,
    )
    transfer_k: float | None = parameter(None, "Transfer factor k", "Galitzin's k.", unit="1/s", gt=0, le=1e6)
    lever_mm: float | None = parameter(
        None, "Lever A", "From the galvanometer's mirror to the paper.", unit="mm", gt=0, le=1e5
    )
    length_mm: float | None = parameter(None, "Length l", "The reduced pendulum length.", unit="mm", gt=0, le=1e5)
    errors: dict[str, Annotated[float, Field(ge=0)]] = Field({}, title="An uncertainty")
    correlations: tuple[tuple[str, str, Annotated[float, Field(ge=-1, le=1)]], ...] = ()
    zeros: tuple[Point, ...] = ()
    poles: tuple[Point, ...] = ()
    constant: float | None = None
    ripple: tuple[Point, ...] = ()

    @classmethod
    def from_response(cls, response: Response, source: str = "") -> "Instrument":
        zeros, poles = (tuple((root.real, root.imag) for root in roots) for roots in (response.zeros, response.poles))
        scale = {"constant": response.constant, "ripple": response.ripple}
        return cls.checked(kind="poles-zeros", zeros=zeros, poles=poles, source=source, **scale)

    @property
    def constants_in_use(self) -> tuple[str, ...]:
        if self.kind not in CONSTANTS_OF:
            return ("period_s", "gain") if self.kind == "poles-zeros" and self.poles and not self.constant else ()
        by_kal = self.kind == "galvanometric" and self.gain_as == "kal"
        unused = {"damping_ratio" if self.damping_as == "h" else "damping", *(["gain"] if by_kal else _KAL)}
        return tuple(name for name in CONSTANTS_OF[self.kind] if name not in unused)

    @property
    def h(self) -> float | None:
        """The pendulum's fraction of critical damping, in whichever way it is given."""
        if self.damping_as == "h":
            return self.damping
        return None if self.damping_ratio is None else h_of_ratio(self.damping_ratio)

    @property
    def complete(self) -> bool:
        """Whether no constant is missing."""
        return self.kind != "unknown" and None not in (getattr(self, name) for name in self.constants_in_use)

    @property
    def optional_constants(self) -> tuple[str, ...]:
        """The constants that apply to this kind of instrument, but may be left empty."""
        if self.kind == "mechanical":
            return ("gain_period_s", "friction")
        return ("gain_period_s",) if self.kind == "galvanometric" and self.gain_as == "gain" else ()

    def response(self) -> Response:
        """Compute the response, from ground displacement in m to deflection on the paper in mm.

        With w = 2π / period and the damping constant h, the magnification is as follows. Index 1 is the pendulum, index
        2 is the galvanometer, and σ² is their coupling.

            mechanical:     V s² / (s² + 2 h w s + w²)
            galvanometric:  C s³ / [(s² + 2 h1 w1 s + w1²)(s² + 2 h2 w2 s + w2²) - 4 σ² h1 w1 h2 w2 s²]

        V is the gain. C is 2 k A / l, or is chosen so that the largest magnification equals the gain. With
        `gain_period_s`, V or C is chosen so that the magnification at that period equals the gain.

        Returns
        -------
        Response
            It is 1000 times the magnification, since it gives mm per m. For a mechanical instrument it also holds the
            friction. Poles and zeros that have their own `constant` are returned as they are.

        Raises
        ------
        InputError
            If the kind is unknown, if a constant is missing, or if a galvanometric instrument has a gain and an
            undamped pendulum.

        References
        ----------
        Başarır (2011), section 5.2.3.
        """
        if self.kind == "unknown":
            text = "The instrument is not known. Choose its kind and give its constants."
            raise InputError(text, code="no-instrument", setting="instrument")
        given = {name: getattr(self, name) for name in self.constants_in_use}
        fields = type(self).model_fields
        if missing := [str(fields[name].title) for name, value in given.items() if value is None]:
            text = f"The instrument lacks: {', '.join(missing)}."
            raise InputError(text, code="incomplete-instrument", setting="instrument")
        if self.kind != "poles-zeros":
            response = pendulum_response(given)
            if self.gain_period_s and "gain" in given:
                scale = given["gain"] * MM_PER_M / abs(complex(response.at(1 / self.gain_period_s)))
                response = replace(response, constant=response.constant * scale)
            return replace(response, friction=self._friction(given)) if self.kind == "mechanical" else response
        zeros, poles = (tuple(complex(*root) for root in roots) for roots in (self.zeros, self.poles))
        if given:
            return Response(
                zeros, poles, given["gain"] * MM_PER_M / abs(Response(zeros, poles, 1).at(1 / given["period_s"]))
            )
        if not self.constant:
            text = "The instrument lacks its poles and zeros. Read them from a file."
            raise InputError(text, code="incomplete-instrument", setting="instrument")
        return Response(zeros, poles, self.constant, self.ripple)

    def _friction(self, given: dict[str, float]) -> Friction:
        period = given["period_s"]
        damping = max(given["damping"], 0.01)
        if self.friction is None:
            return Friction(period, damping, 0, min(_USUAL_FRICTION_MM_S2 * period**2, _MAX_USUAL_FRICTION_MM), False)
        return Friction(period, damping, self.friction * period**2, self.errors.get("friction", 0) * period**2)

    def days_from(self, time: datetime) -> int:
        """How many days a time lies outside the dates for which the constants are valid. It is 0 within them."""
        early = (self.valid_from.date() - time.date()).days if self.valid_from else 0
        return max(early, (time.date() - self.valid_to.date()).days if self.valid_to else 0, 0)

    @property
    def dates(self) -> str:
        """The dates for which the constants are valid, as text. It is empty if there are none."""
        first, last = (time.date().isoformat() if time else "" for time in (self.valid_from, self.valid_to))
        if first.endswith("-01-01") and last.endswith("-12-31"):
            first = first[:4]
            last = last[:4]
        if first and last:
            return first if first == last else f"{first} to {last}"
        return f"{first} onward" if first else f"up to {last}" if last else ""

    def mismatches(self, station: str, time: datetime | None) -> list[Notice]:
        """Why these may not be the constants of a record."""
        notes = []
        if station and self.station and station.casefold() != self.station.casefold():
            text = f"The instrument's constants are station {self.station}'s, and the record is {station}'s."
            notes.append(Notice("constants-of-other-station", text, "serious", setting="instrument"))
        if time and self.days_from(time):
            text = f"The instrument's constants are for {self.dates}, and the record is of {time.date()}."
            notes.append(Notice("constants-of-other-dates", text, setting="instrument"))
        return notes

    @property
    def uncertain(self) -> bool:
        return any(self.errors.get(name) for name in self.constants_in_use)

    def gain_band(self, periods_s: Array) -> Array:
        """Rows of the 5th and the 95th percentile of the response's size, over the uncertain constants."""
        normals = np.random.default_rng(0).standard_normal((100, len(self.constants_in_use)))
        gains = [np.abs(self.drawn(row).response().at(1 / periods_s)) for row in np.vstack([normals, -normals])]
        return np.percentile(gains, [5, 95], axis=0)

    def drawn(self, normals: Iterable[float]) -> "Instrument":
        """An instrument whose uncertain constants lie log-normally about the given ones, one deviate for each."""
        values = {}
        if self.correlations:
            normals = _mixing(self.constants_in_use, self.correlations) @ list(
                islice(normals, len(self.constants_in_use))
            )
        for name, normal in zip(self.constants_in_use, normals, strict=False):
            floor = 1.0 if name == "damping_ratio" else 0.0
            if (error := self.errors.get(name)) and (value := getattr(self, name) - floor):
                values[name] = floor + value * math.exp(min(error / value, 2) * normal)
        if "coupling" in values:
            values["coupling"] = min(values["coupling"], 0.99)
        return self.model_copy(update=values)


@lru_cache(maxsize=16)
def _mixing(names: tuple[str, ...], correlations: tuple[tuple[str, str, float], ...]) -> Array:
    """The matrix that turns independent normal deviates into deviates with these correlations."""
    matrix = np.eye(len(names))
    for first, second, correlation in correlations:
        if first in names and second in names:
            row, column = names.index(first), names.index(second)
            matrix[row, column] = matrix[column, row] = correlation
    sizes, axes = np.linalg.eigh(matrix)
    return axes * np.sqrt(np.maximum(sizes, 0))
