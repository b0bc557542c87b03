"""What the user can say about a fit by windows. Whatever is blank follows from the size and the distances."""

from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from seismo_core.parameters import Settings, parameter
from seismo_core.tensor.settings import parse_depths


def _depths(text: str) -> str:
    if text:
        parse_depths(text)
    return text


class WindowSettings(Settings):
    """Settings for a fit by windows."""

    depths: Annotated[str, AfterValidator(_depths)] = parameter(
        "", "Depths", "A list like 8, 10, 12; or from, to and step, like 4:40:2.", unit="km", empty="automatic"
    )
    low_hz: float | None = parameter(
        None,
        "Band from",
        "The lowest frequency that is fitted. Each window also leaves out the frequencies that are below its noise.",
        unit="Hz",
        empty="from the size",
        ge=0.001,
        le=10,
    )
    high_hz: float | None = parameter(
        None,
        "Band to",
        "The highest frequency that is fitted. Each window also leaves out the frequencies that are too high for its "
        "path.",
        unit="Hz",
        empty="from the distance",
        ge=0.002,
        le=20,
    )
    longest_period_s: float | None = parameter(
        None,
        "Longest period",
        "Longer periods are not used. Set this if the records were filtered or the paper is warped.",
        unit="s",
        empty="by the noise",
        ge=15,
        le=1000,
    )
    duration_s: float | None = parameter(
        None,
        "Source duration",
        "The duration of the rupture, which begins at the origin time.",
        unit="s",
        empty="fitted",
        ge=0,
        le=400,
    )
    clock_error_s: float = parameter(
        3.0, "Clock error", "One standard deviation of each station's clock.", unit="s", ge=0, le=60
    )
    gain_error_percent: float = parameter(
        20.0,
        "Gain error",
        "One standard deviation of the gain, for each record whose constants have no uncertainties.",
        unit="%",
        ge=0,
        le=300,
    )
    reversed_percent: float = parameter(
        3.0,
        "Chance of reversal",
        "The probability that a record of unknown polarity is reversed. At 50 %, its sign is not used at all.",
        unit="%",
        ge=0,
        le=50,
    )
    epicentre_error_km: float = parameter(
        15.0,
        "Epicentre error",
        "One standard deviation of the epicentre. The centroid may lie further away, by the size of the fault.",
        unit="km",
        ge=0,
        le=300,
    )
    usual_faulting: bool = parameter(
        True, "Prefer usual faulting", "Favours steep strike-slip faults, and normal faults and thrusts of usual dip."
    )
    neighbours: bool = parameter(
        True,
        "Use the neighbours",
        "Favours the mechanisms and depths of other earthquakes within 200 km, from the Global CMT.",
    )
    first_motions: bool = parameter(
        True, "Use first motions", "The first motions come from the event's picks, bulletins and tables."
    )

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.low_hz and self.high_hz and self.high_hz < 1.2 * self.low_hz:
            raise ValueError(
                f"The band, {self.low_hz:g} to {self.high_hz:g} Hz, is too narrow. Its upper limit must be at least "
                "1.2 times its lower limit."
            )
        return self
