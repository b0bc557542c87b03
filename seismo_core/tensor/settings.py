"""How an event is inverted, and what the user has set for each record."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from seismo_core.basics import InputError
from seismo_core.faults import Plane
from seismo_core.parameters import Settings, parameter
from seismo_core.spectra.settings import MW_FORMULAS, MwFormula

MAX_DEPTHS = 60


def parse_depths(text: str) -> list[float]:
    """`8, 10, 12`, or `4:40:2` for from, to and step."""
    depths: set[float] = set()
    try:
        for part in text.replace(",", " ").replace(";", " ").split():
            first, *rest = map(float, part.split(":"))
            last, step = rest or (first, 1.0)
            depths |= {
                round(first + n * step, 6) for n in range(min(int((last - first) / step + 1e-9), MAX_DEPTHS) + 1)
            }
    except (ValueError, ZeroDivisionError, OverflowError):
        depths = set()
    if not depths or len(depths) > MAX_DEPTHS or not all(1 <= depth <= 700 for depth in depths):
        raise InputError(f"Give up to {MAX_DEPTHS} depths from 1 to 700 km, like 8,10,12 or 4:40:2; not {text!r}.")
    return sorted(depths)


def _depths(text: str) -> str:
    parse_depths(text)
    return text


def _mechanism(text: str) -> str:
    if text:
        Plane.parse(text)
    return text


MechanismText = Annotated[str, AfterValidator(_mechanism)]


class TensorSettings(Settings):
    kind: Literal["deviatoric", "full", "dc"] = parameter(
        "deviatoric",
        "Source",
        "Deviatoric has no change of volume. A pure double couple asks least of the data.",
        choices={"deviatoric": "Deviatoric", "full": "Full tensor", "dc": "Double couple"},
    )
    depths: Annotated[str, AfterValidator(_depths)] = parameter(
        "4:40:2", "Depths", "A list like 8, 10, 12; or from, to and step, like 4:40:2.", unit="km"
    )
    low_hz: float = parameter(0.02, "Band from", "Butterworth, of order 3, run both ways.", unit="Hz", ge=0.001, le=10)
    high_hz: float = parameter(
        0.05, "Band to", "The model must be right at this frequency.", unit="Hz", ge=0.002, le=20
    )
    max_shift_s: float | None = parameter(
        None,
        "Largest shift",
        "For clock and model errors. Near half a period, a shift can hide a reversed record.",
        unit="s",
        empty="0.15 period",
        ge=0,
        le=120,
        released_as="most_shift_s",
    )
    regularized: bool = parameter(
        True,
        "Regularization",
        "Keeps what the records barely show from growing to fit noise. Off is plain least squares.",
        released_as="restrained",
    )
    weighting: Literal["distance", "equal", "size"] = parameter(
        "distance",
        "Weights",
        "By distance makes up for the waves' spreading. By size gives each record the same say.",
        choices={"distance": "By distance", "equal": "Equal", "size": "By size"},
    )
    window_s: float | None = parameter(
        None,
        "Window",
        "Its length from the origin time. Otherwise from before P to after the surface waves.",
        unit="s",
        empty="automatic",
        ge=5,
        le=5000,
    )
    duration_s: float = parameter(
        0.0, "Source duration", "The base of a triangle that begins at the origin time.", unit="s", ge=0, le=200
    )
    filtered: bool = parameter(
        False, "Filtered already", "The records are band-passed, so only the synthetics will be."
    )
    mw_formula: MwFormula = parameter("iaspei", "Mw formula", "With M0 in N m.", choices=MW_FORMULAS)
    published: MechanismText = parameter(
        "", "Compare with", "A published mechanism, like 233/66/-6.", empty="strike/dip/rake"
    )

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.high_hz < 1.2 * self.low_hz:
            raise ValueError(f"The band, {self.low_hz:g} to {self.high_hz:g} Hz, must rise by a fifth at least.")
        return self

    @property
    def depths_km(self) -> list[float]:
        return parse_depths(self.depths)


class RecordChoice(Settings):
    used: bool = True
    flipped: bool = parameter(False, "Flipped", "Take this record with the opposite sign.")
    shift_s: float | None = parameter(
        None, "Shift", "How much later the record is than its synthetic.", unit="s", empty="automatic", ge=-600, le=600
    )
    weight: float = parameter(1.0, "Weight", "It multiplies the squared misfit.", gt=0, le=1000)
    low_hz: float | None = parameter(
        None, "Band from", "For this record.", unit="Hz", empty="as for the event", ge=0.001, le=10
    )
    high_hz: float | None = parameter(
        None, "Band to", "For this record.", unit="Hz", empty="as for the event", ge=0.002, le=20
    )
    noise_mm: float | None = parameter(
        None,
        "Noise",
        "The scatter of the traced curve about the pen's true path.",
        unit="mm",
        empty="as before P",
        ge=0,
        le=20,
    )
    gain_error_percent: float | None = parameter(
        None, "Gain error", "One standard deviation.", unit="%", empty="from its instrument", ge=0, le=300
    )
    clock_error_s: float | None = parameter(
        None, "Clock error", "One standard deviation.", unit="s", empty="as for the event", ge=0, le=60
    )
    reversed_percent: float | None = parameter(
        None, "Chance of reversal", "50 uses no sign at all.", unit="%", empty="by its polarity", ge=0, le=50
    )

    def band_hz(self, settings: TensorSettings) -> tuple[float, float]:
        low, high = self.low_hz or settings.low_hz, self.high_hz or settings.high_hz
        if high < 1.2 * low:
            raise InputError(f"This record's band, {low:g} to {high:g} Hz, must rise by a fifth at least.")
        return low, high
