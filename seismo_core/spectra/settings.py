"""Settings for computing a spectrum, for fitting it, and for the medium."""

from typing import Any, Literal, Self

from pydantic import model_validator

from seismo_core.parameters import Settings, parameter

MwFormula = Literal["iaspei", "1979", "rounded"]
MW_FORMULAS = {"iaspei": "(log M0 - 9.1) / 1.5", "1979": "(log M0 - 9.05) / 1.5", "rounded": "2/3 log M0 - 6"}
RADIUS_CONSTANTS = {"brune": (0.64, 0.372), "madariaga": (0.32, 0.21), "kaneko": (0.38, 0.26)}
"""Each model has one constant k for P and one for S, in radius = k Vs / corner."""
RADIATION_AVERAGES = {"root mean square": (0.52, 0.63), "mean": (0.42, 0.59)}
"""These are the averages of a double couple's P and S radiation over the focal sphere."""


class Processing(Settings):
    """Settings for computing a spectrum: the windows, the filters, the smoothing and the usable band."""

    window_s: float | None = parameter(
        None,
        "Window length",
        "The length of the windows that are placed automatically.",
        unit="s",
        empty="from S - P",
        gt=0,
        le=10000,
    )
    lead_s: float | None = parameter(
        None,
        "Window lead",
        "How long before the arrival an automatic window starts.",
        unit="s",
        empty="automatic",
        ge=0,
        le=1000,
    )
    baseline: Literal["auto", "linear", "mean", "before", "none"] = parameter(
        "auto",
        "Baseline",
        "The baseline is fitted around the window and removed. Automatic removes a trend or a mean only if the "
        "instrument cannot have recorded it.",
        choices={
            "auto": "Automatic",
            "linear": "Detrend",
            "mean": "Mean",
            "before": "Level at the start",
            "none": "None",
        },
    )
    taper_percent: float = parameter(
        5.0,
        "Taper",
        "The length of the cosine taper at each end. The first taper lies before the window, so that it does not "
        "weaken the onset.",
        unit="%",
        ge=0,
        le=50,
    )
    highpass_hz: float | None = parameter(
        None,
        "High-pass",
        "The corner of a zero-phase Butterworth high-pass filter.",
        unit="Hz",
        empty="none",
        gt=0,
        le=1000,
    )
    lowpass_hz: float | None = parameter(
        None,
        "Low-pass",
        "The corner of a zero-phase Butterworth low-pass filter.",
        unit="Hz",
        empty="none",
        gt=0,
        le=1000,
    )
    filter_order: int = parameter(4, "Filter order", "The order of the Butterworth filters.", ge=1, le=10)
    gaussian_hz: float | None = parameter(
        None,
        "Gaussian filter",
        "A Gaussian low-pass filter halves the amplitude at this frequency.",
        unit="Hz",
        empty="none",
        gt=0,
        le=1000,
    )
    smoothing_decades: float = parameter(
        0.2, "Smoothing", "The width of a Hann window in log frequency.", unit="decades", ge=0, le=1
    )
    min_snr: float = parameter(
        3.0,
        "Min. signal/noise",
        "Frequencies with a lower signal-to-noise ratio are not usable.",
        ge=0,
        le=1000,
        released_as="least_snr",
    )
    min_gain_percent: float = parameter(
        1.0,
        "Min. gain",
        "Frequencies are not usable where the instrument's gain is below this share of its gain in the passband.",
        unit="%",
        ge=0,
        le=100,
        released_as="least_gain_percent",
    )


class Fitting(Settings):
    """Settings for fitting a spectrum: the band, the weights, the fall-off and the attenuation."""

    low_hz: float | None = parameter(
        None,
        "Fit from",
        "The lowest frequency that is fitted, unless you have set a station's own band.",
        unit="Hz",
        empty="usable",
        gt=0,
        le=1000,
    )
    high_hz: float | None = parameter(
        None,
        "Fit to",
        "The highest frequency that is fitted, unless you have set a station's own band.",
        unit="Hz",
        empty="usable",
        gt=0,
        le=1000,
    )
    weighting: Literal["even", "snr"] = parameter(
        "snr",
        "Weights",
        "Each decade has the same weight, or is weighted by the log of its signal-to-noise ratio. In both cases the "
        "lowest frequencies count less.",
        choices={"even": "Even", "snr": "By signal/noise"},
    )
    falloff: float = parameter(
        2.0, "Fall-off", "Above the corner, the spectrum falls as frequency to this power.", ge=1, le=4
    )
    fit_falloff: bool = parameter(
        False, "Fit the fall-off", "The fall-off is fitted between 1 and 4. It trades off with the corner and t*."
    )
    attenuation: Literal["auto", "none", "t-star", "fit", "q"] = parameter(
        "auto",
        "Attenuation",
        "The model is multiplied by exp(-π f t*). Automatic fits t*, and keeps it near the usual value if the band "
        "does not resolve it. Automatic applies no attenuation unless the spreading is By distance.",
        choices={"auto": "Automatic", "none": "None", "t-star": "Given t*", "fit": "Fit t* freely", "q": "From Q"},
    )
    t_star_p_s: float | None = parameter(
        None, "t* of P", "About 0.03 s near the source, and 1 s beyond 30°.", unit="s", empty="by distance", ge=0, le=30
    )
    t_star_s_s: float | None = parameter(
        None, "t* of S", "About 0.03 s near the source, and 4 s beyond 30°.", unit="s", empty="by distance", ge=0, le=30
    )
    max_t_star_s: float | None = parameter(
        None,
        "Largest t*",
        "The upper bound of t* when it is fitted freely.",
        unit="s",
        empty="none",
        gt=0,
        le=30,
        released_as="t_star_most_s",
    )
    q_p: float = parameter(600.0, "Q of P", "The Q of P at 1 Hz. t* is the travel time divided by Q.", ge=5, le=1e5)
    q_s: float = parameter(300.0, "Q of S", "The Q of S at 1 Hz. t* is the travel time divided by Q.", ge=5, le=1e5)
    q_exponent: float = parameter(0.0, "Q's exponent", "Q grows as frequency to this power.", ge=0, le=1.5)


class Medium(Settings):
    """Settings that turn a spectrum into source parameters: the rock, the radiation, the spreading and the formulas."""

    density_kg_m3: float = parameter(2700.0, "Density", "The density at the source.", unit="kg/m³", ge=1000, le=6000)
    vp_km_s: float = parameter(6.0, "P velocity", "The P velocity at the source.", unit="km/s", ge=0.3, le=20)
    vs_km_s: float = parameter(3.5, "S velocity", "The S velocity at the source.", unit="km/s", ge=0.1, le=10)
    radiation_p: float = parameter(
        0.4, "Radiation of P", "Over the focal sphere, its mean is 0.42 and its root mean square is 0.52.", gt=0, le=1
    )
    radiation_s: float = parameter(
        0.63, "Radiation of S", "Over the focal sphere, its mean is 0.59 and its root mean square is 0.63.", gt=0, le=1
    )
    free_surface: float = parameter(2.0, "Free surface", "How much the surface amplifies the wave.", gt=0, le=10)
    single_component_share: float | None = parameter(
        None,
        "Single component",
        "The share of the whole motion that a single component is assumed to hold. If this is blank, the share "
        "follows from the sensor's direction when the spreading is By distance, and is 1 otherwise.",
        empty="automatic",
        gt=0,
        le=1,
        released_as="lone_share",
    )
    spreading: Literal["auto", "1/r", "regional", "ray"] = parameter(
        "1/r",
        "Spreading",
        "By distance uses 1/r up to 1500 km and ray theory from 30°. Başarır's preset uses 1/r everywhere, has no "
        "attenuation, and takes any component as the whole motion. Regional uses 1/r up to the crossover and 1/√r "
        "beyond it.",
        choices={"auto": "By distance", "1/r": "1/r (Başarır)", "regional": "Regional", "ray": "Ray theory (ak135)"},
    )
    crossover_km: float = parameter(
        100.0,
        "Crossover",
        "The distance at which regional spreading changes from 1/r to 1/√r.",
        unit="km",
        ge=1,
        le=2000,
    )
    radius_model: Literal["brune", "madariaga", "kaneko", "own"] = parameter(
        "brune",
        "Radius model",
        "Radius = k Vs / corner. The choices show k for P and for S.",
        choices={
            "brune": "Brune (0.64, 0.372)",
            "madariaga": "Madariaga (0.32, 0.21)",
            "kaneko": "Kaneko, Shearer (0.38, 0.26)",
            "own": "My own k",
        },
    )
    k_p: float = parameter(0.64, "k of P", "Radius = k Vs / corner.", gt=0, le=5)
    k_s: float = parameter(0.372, "k of S", "Radius = k Vs / corner.", gt=0, le=5)
    mw_formula: MwFormula = parameter("iaspei", "Mw formula", "The moment M0 is in N m.", choices=MW_FORMULAS)

    @model_validator(mode="after")
    def _p_is_faster(self) -> Self:
        if self.vp_km_s <= self.vs_km_s:
            raise ValueError(f"The P velocity ({self.vp_km_s:g} km/s) must be above the S velocity ({self.vs_km_s:g}).")
        return self

    def radius_constant(self, phase: str) -> float:
        return RADIUS_CONSTANTS.get(self.radius_model, (self.k_p, self.k_s))[phase == "S"]


class CornerPick(Settings):
    """The parameters of the spectral model that the user has set. The others are fitted."""

    corner_hz: float | None = parameter(
        None, "Corner", "Blank lets it be fitted.", unit="Hz", empty="fitted", ge=1e-4, le=1e4
    )
    level_m_s: float | None = parameter(
        None,
        "Level",
        "Ω0, the height of the plateau. Blank lets it be fitted.",
        unit="m s",
        empty="fitted",
        ge=1e-30,
        le=1e10,
    )
    t_star_s: float | None = parameter(
        None,
        "t*",
        "The t* of this station and wave. If it is blank, the event's settings decide.",
        unit="s",
        empty="automatic",
        ge=0,
        le=30,
    )
    bound: Literal["no", "lower", "upper"] = parameter(
        "no",
        "The corner is",
        "A corner that is only a bound is shown as a bound, and is left out of the means.",
        choices={"no": "Measured", "lower": "This or higher", "upper": "This or lower"},
    )
    seen: tuple[tuple[float, float], ...] = ()
    """Some frequencies and amplitudes of the spectrum at the time of the pick. They show whether it has changed."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, given: Any) -> Any:
        """Read the pair of a level and a corner that study formats 1 and 2 hold."""
        return dict(zip(("level_m_s", "corner_hz"), given, strict=True)) if isinstance(given, list | tuple) else given

    @property
    def is_empty(self) -> bool:
        return self.changed(seen=()) == CornerPick()
