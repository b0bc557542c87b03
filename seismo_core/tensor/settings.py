"""How an event is inverted, and what the user has set for each record."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from seismo_core.basics import InputError
from seismo_core.faults import Plane
from seismo_core.parameters import Settings, parameter
from seismo_core.spectra.settings import MW_FORMULAS, MwFormula

MAX_DEPTHS = 60


def parse_depths(text: str) -> list[float]:
    """Parse a list of depths like `8, 10, 12`, or a range like `4:40:2` (from, to and step)."""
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
    """Settings for the inversion of whole waveforms for a moment tensor."""

    kind: Literal["deviatoric", "full", "dc"] = parameter(
        "deviatoric",
        "Source",
        "A deviatoric source has no change of volume. A pure double couple has the fewest unknowns.",
        choices={"deviatoric": "Deviatoric", "full": "Full tensor", "dc": "Double couple"},
    )
    depths: Annotated[str, AfterValidator(_depths)] = parameter(
        "4:40:2", "Depths", "A list like 8, 10, 12; or from, to and step, like 4:40:2.", unit="km"
    )
    low_hz: float = parameter(
        0.02,
        "Band from",
        "The low corner of a Butterworth band-pass of order 3, which is run forward and backward.",
        unit="Hz",
        ge=0.001,
        le=10,
    )
    high_hz: float = parameter(
        0.05,
        "Band to",
        "The high corner of the band-pass. The velocity model must be accurate up to this frequency.",
        unit="Hz",
        ge=0.002,
        le=20,
    )
    max_shift_s: float | None = parameter(
        None,
        "Largest shift",
        "Time shifts allow for errors of the clock and the model. A shift near half a period can hide a reversed "
        "record.",
        unit="s",
        empty="0.15 period",
        ge=0,
        le=120,
        released_as="most_shift_s",
    )
    regularized: bool = parameter(
        True,
        "Regularization",
        "This keeps poorly resolved parts of the tensor from growing to fit noise. Without it, the fit is plain least "
        "squares.",
        released_as="restrained",
    )
    weighting: Literal["distance", "equal", "size"] = parameter(
        "distance",
        "Weights",
        "By distance makes up for geometrical spreading. By size gives each record the same influence.",
        choices={"distance": "By distance", "equal": "Equal", "size": "By size"},
    )
    window_s: float | None = parameter(
        None,
        "Window",
        "The window's length from the origin time. If it is blank, the window runs from before P to after the surface "
        "waves.",
        unit="s",
        empty="automatic",
        ge=5,
        le=5000,
    )
    duration_s: float = parameter(
        0.0,
        "Source duration",
        "The length of a triangular source time function that begins at the origin time.",
        unit="s",
        ge=0,
        le=200,
    )
    filtered: bool = parameter(
        False, "Filtered already", "The records are band-passed, so only the synthetics will be."
    )
    mw_formula: MwFormula = parameter("iaspei", "Mw formula", "The moment M0 is in N m.", choices=MW_FORMULAS)
    published: MechanismText = parameter(
        "", "Compare with", "A published mechanism, like 233/66/-6.", empty="strike/dip/rake"
    )

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.high_hz < 1.2 * self.low_hz:
            raise ValueError(
                f"The band, {self.low_hz:g} to {self.high_hz:g} Hz, is too narrow. Its upper limit must be at least "
                "1.2 times its lower limit."
            )
        return self

    @property
    def depths_km(self) -> list[float]:
        return parse_depths(self.depths)


class RecordChoice(Settings):
    """The user's settings for one record in a moment tensor inversion.

    The noise, the gain error, the clock error and the chance of reversal apply only to a fit by windows.

    Attributes
    ----------
    used : bool, optional
        Whether the record takes part in the inversion. The default is True.
    """

    used: bool = True
    flipped: bool = parameter(False, "Flipped", "Take this record with the opposite sign.")
    shift_s: float | None = parameter(
        None, "Shift", "How much later the record is than its synthetic.", unit="s", empty="automatic", ge=-600, le=600
    )
    weight: float = parameter(1.0, "Weight", "The record's squared misfit is multiplied by this weight.", gt=0, le=1000)
    low_hz: float | None = parameter(
        None,
        "Band from",
        "The low corner of the band-pass for this record.",
        unit="Hz",
        empty="as for the event",
        ge=0.001,
        le=10,
    )
    high_hz: float | None = parameter(
        None,
        "Band to",
        "The high corner of the band-pass for this record.",
        unit="Hz",
        empty="as for the event",
        ge=0.002,
        le=20,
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
        None,
        "Gain error",
        "One standard deviation of this record's gain.",
        unit="%",
        empty="from its instrument",
        ge=0,
        le=300,
    )
    clock_error_s: float | None = parameter(
        None,
        "Clock error",
        "One standard deviation of this record's clock.",
        unit="s",
        empty="as for the event",
        ge=0,
        le=60,
    )
    reversed_percent: float | None = parameter(
        None,
        "Chance of reversal",
        "The probability that this record's polarity is reversed. At 50 %, its sign is not used at all.",
        unit="%",
        empty="by its polarity",
        ge=0,
        le=50,
    )

    def band_hz(self, settings: TensorSettings) -> tuple[float, float]:
        low, high = self.low_hz or settings.low_hz, self.high_hz or settings.high_hz
        if high < 1.2 * low:
            raise InputError(
                f"This record's band, {low:g} to {high:g} Hz, is too narrow. Its upper limit must be at least 1.2 "
                "times its lower limit."
            )
        return low, high
