"""How a spectrum is made, how it is fitted, and the earth that it is read in."""

from typing import Any, Literal, Self

from pydantic import model_validator

from seismo_core.parameters import Settings, parameter

MwFormula = Literal["iaspei", "1979", "rounded"]
MW_FORMULAS = {"iaspei": "(log M0 - 9.1) / 1.5", "1979": "(log M0 - 9.05) / 1.5", "rounded": "2/3 log M0 - 6"}
RADIUS_CONSTANTS = {"brune": (0.64, 0.372), "madariaga": (0.32, 0.21), "kaneko": (0.38, 0.26)}
"""k for P and for S."""
RADIATION_AVERAGES = {"root mean square": (0.52, 0.63), "mean": (0.42, 0.59)}
"""Of a double couple's P and S amplitudes over the focal sphere."""


class Processing(Settings):
    window_s: float | None = parameter(
        None,
        "Window length",
        "Of the windows that are placed automatically.",
        unit="s",
        empty="from S - P",
        gt=0,
        le=10000,
    )
    lead_s: float | None = parameter(
        None,
        "Window lead",
        "How long before the arrival such a window opens.",
        unit="s",
        empty="automatic",
        ge=0,
        le=1000,
    )
    baseline: Literal["auto", "linear", "mean", "before", "none"] = parameter(
        "auto",
        "Baseline",
        "Fitted around the window. Automatic takes out the most that the instrument cannot have recorded.",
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
        "A cosine at each end. The first lies before the window, to spare the onset.",
        unit="%",
        ge=0,
        le=50,
    )
    highpass_hz: float | None = parameter(
        None, "High-pass", "Butterworth, without phase shift.", unit="Hz", empty="none", gt=0, le=1000
    )
    lowpass_hz: float | None = parameter(
        None, "Low-pass", "Butterworth, without phase shift.", unit="Hz", empty="none", gt=0, le=1000
    )
    filter_order: int = parameter(4, "Filter order", "Of the Butterworth filters.", ge=1, le=10)
    gaussian_hz: float | None = parameter(
        None,
        "Gaussian filter",
        "A Gaussian low-pass that halves this frequency.",
        unit="Hz",
        empty="none",
        gt=0,
        le=1000,
    )
    smoothing_decades: float = parameter(
        0.2, "Smoothing", "The width of a Hann window in log frequency.", unit="decades", ge=0, le=1
    )
    min_snr: float = parameter(
        3.0, "Min. signal/noise", "Where it is lower, the band is not usable.", ge=0, le=1000, released_as="least_snr"
    )
    min_gain_percent: float = parameter(
        1.0,
        "Min. gain",
        "Where the instrument's gain is below this share of its passband, the band is not usable.",
        unit="%",
        ge=0,
        le=100,
        released_as="least_gain_percent",
    )


class Fitting(Settings):
    low_hz: float | None = parameter(
        None, "Fit from", "For every station whose band was not dragged.", unit="Hz", empty="usable", gt=0, le=1000
    )
    high_hz: float | None = parameter(
        None, "Fit to", "For every station whose band was not dragged.", unit="Hz", empty="usable", gt=0, le=1000
    )
    weighting: Literal["even", "snr"] = parameter(
        "snr",
        "Weights",
        "Equal for each decade, or by log signal-to-noise. The lowest frequencies count less.",
        choices={"even": "Even", "snr": "By signal/noise"},
    )
    falloff: float = parameter(2.0, "Fall-off", "The spectrum falls as frequency to this power.", ge=1, le=4)
    fit_falloff: bool = parameter(False, "Fit the fall-off", "Between 1 and 4. It trades off with the corner and t*.")
    attenuation: Literal["auto", "none", "t-star", "fit", "q"] = parameter(
        "auto",
        "Attenuation",
        "The model is multiplied by exp(-π f t*). Automatic fits t*, and holds it near the usual value where the band "
        "cannot tell. It takes none unless the spreading is by distance.",
        choices={"auto": "Automatic", "none": "None", "t-star": "Given t*", "fit": "Fit t* freely", "q": "From Q"},
    )
    t_star_p_s: float | None = parameter(
        None, "t* of P", "About 0.03 s near the source, and 1 s beyond 30°.", unit="s", empty="by distance", ge=0, le=30
    )
    t_star_s_s: float | None = parameter(
        None, "t* of S", "About 0.03 s near the source, and 4 s beyond 30°.", unit="s", empty="by distance", ge=0, le=30
    )
    max_t_star_s: float | None = parameter(
        None, "Largest t*", "The fit's upper bound.", unit="s", empty="none", gt=0, le=30, released_as="t_star_most_s"
    )
    q_p: float = parameter(600.0, "Q of P", "At 1 Hz; t* is the travel time over Q.", ge=5, le=1e5)
    q_s: float = parameter(300.0, "Q of S", "At 1 Hz; t* is the travel time over Q.", ge=5, le=1e5)
    q_exponent: float = parameter(0.0, "Q's exponent", "Q grows as frequency to this power.", ge=0, le=1.5)


class Medium(Settings):
    density_kg_m3: float = parameter(2700.0, "Density", "At the source.", unit="kg/m³", ge=1000, le=6000)
    vp_km_s: float = parameter(6.0, "P velocity", "At the source.", unit="km/s", ge=0.3, le=20)
    vs_km_s: float = parameter(3.5, "S velocity", "At the source.", unit="km/s", ge=0.1, le=10)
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
        "The share of the whole motion that one component is taken to hold. Blank takes it "
        "from the sensor's direction, or as 1 unless the spreading is by distance.",
        empty="automatic",
        gt=0,
        le=1,
        released_as="lone_share",
    )
    spreading: Literal["auto", "1/r", "regional", "ray"] = parameter(
        "1/r",
        "Spreading",
        "By distance is 1/r to 1500 km and ray theory from 30°. Başarır's preset is 1/r everywhere, with no "
        "attenuation and any component as the whole motion. Regional goes on as 1/√r.",
        choices={"auto": "By distance", "1/r": "1/r (Başarır)", "regional": "Regional", "ray": "Ray theory (ak135)"},
    )
    crossover_km: float = parameter(100.0, "Crossover", "Where 1/r gives way to 1/√r.", unit="km", ge=1, le=2000)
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
    mw_formula: MwFormula = parameter("iaspei", "Mw formula", "With M0 in N m.", choices=MW_FORMULAS)

    @model_validator(mode="after")
    def _p_is_faster(self) -> Self:
        if self.vp_km_s <= self.vs_km_s:
            raise ValueError(f"The P velocity ({self.vp_km_s:g} km/s) must be above the S velocity ({self.vs_km_s:g}).")
        return self

    def radius_constant(self, phase: str) -> float:
        return RADIUS_CONSTANTS.get(self.radius_model, (self.k_p, self.k_s))[phase == "S"]


class CornerPick(Settings):
    """What the user has set of the model. The rest is fitted."""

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
        "Of this station and wave. Blank takes it as the event's settings say.",
        unit="s",
        empty="automatic",
        ge=0,
        le=30,
    )
    bound: Literal["no", "lower", "upper"] = parameter(
        "no",
        "The corner is",
        "A bound is shown as such, and takes no part in the means.",
        choices={"no": "Measured", "lower": "This or higher", "upper": "This or lower"},
    )
    seen: tuple[tuple[float, float], ...] = ()
    """Some frequencies and amplitudes of the spectrum on which it was picked. They show if that has changed."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, given: Any) -> Any:
        """Formats 1 and 2 hold a level and a corner."""
        return dict(zip(("level_m_s", "corner_hz"), given, strict=True)) if isinstance(given, list | tuple) else given

    @property
    def is_empty(self) -> bool:
        return self.changed(seen=()) == CornerPick()
