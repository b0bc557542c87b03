"""The settings of the two searches for a crustal model."""

from typing import Literal, Self

from pydantic import model_validator

from seismo_core.parameters import Settings, parameter


class FitSettings(Settings):
    """The settings of `fit_crust`: the search method, the frequency band and the time window."""

    method: Literal["global", "grid"] = parameter(
        "global",
        "Search",
        ("Differential evolution moves all values at once. Bekler's grid tries every Vp, then every Vs."),
        choices={"global": "Joint, global", "grid": "Grid: P, then S"},
    )
    low_hz: float = parameter(
        0.05,
        "Band from",
        "The lower corner of the band-pass filter, a zero-phase Butterworth of order 3.",
        unit="Hz",
        ge=0.002,
        le=5,
    )
    high_hz: float = parameter(
        0.6,
        "Band to",
        "The upper corner of the filter. The computing time grows with the square of this frequency.",
        unit="Hz",
        ge=0.005,
        le=5,
    )
    components: Literal["all", "Z", "R", "T", "ZR"] = parameter(
        "all",
        "Components",
        "Two horizontals are rotated to R and T. A single horizontal is used only with All, unless it is already "
        "R or T.",
        choices={"all": "All", "Z": "Z", "R": "R", "T": "T", "ZR": "Z and R"},
    )
    after_s: float | None = parameter(
        None,
        "Window after S",
        "The window runs from before P until this long after S. The time of S is computed with 3.3 km/s.",
        unit="s",
        empty="automatic",
        ge=1,
        le=1000,
    )
    max_lag_s: float = parameter(
        1.5,
        "Largest lag",
        "The largest time shift between records and synthetics. All components of a station share one shift.",
        unit="s",
        ge=0,
        le=30,
        released_as="most_lag_s",
    )
    origin_error_s: float = parameter(
        1.0,
        "Origin time's error",
        "One standard deviation. The ranges of good models allow for this error, whatever the largest lag is.",
        unit="s",
        ge=0,
        le=30,
    )
    distance_error_km: float = parameter(
        3.0,
        "Distance's error",
        "One standard deviation of the epicentre. The ranges of good models allow for this error.",
        unit="km",
        ge=0,
        le=100,
    )
    duration_s: float = parameter(
        0.0, "Source duration", "The base of a triangle that begins at the origin time.", unit="s", ge=0, le=200
    )
    filtered: bool = parameter(
        False, "Filtered already", "The records are already band-passed, so only the synthetics are filtered."
    )
    evaluations: int | None = parameter(
        None,
        "Models to try",
        "The approximate number of models that the global search tries.",
        empty="550 for each value",
        ge=100,
        le=1_000_000,
    )
    step_km_s: float = parameter(
        0.1,
        "Grid step",
        "The step of the velocities in the grid search. Thicknesses have steps of 1 km.",
        unit="km/s",
        ge=0.01,
        le=2,
    )
    tolerance_percent: float = parameter(
        20.0,
        "Good within",
        "A model is good if its misfit, 1 - correlation, exceeds the best misfit by at most this percentage.",
        unit="%",
        ge=0.1,
        le=200,
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same search.", ge=0, le=2**31)

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.high_hz < 1.2 * self.low_hz:
            raise ValueError(
                f"The band, {self.low_hz:g} to {self.high_hz:g} Hz, is too narrow. Its upper limit must be at least "
                "1.2 times its lower limit."
            )
        return self


class TimesSettings(Settings):
    """The settings of the travel-time inversion: which events are used, and how the model is damped."""

    vp_vs: float | None = parameter(
        None, "Fixed Vp/Vs", "Leave it blank to find Vs in each layer too.", empty="free", ge=1.3, le=3
    )
    spread_percent: float = parameter(
        8.0,
        "Other starts",
        "Two more starting models are tried, slower and faster by this percentage. Enter 0 to leave them out.",
        unit="%",
        ge=0,
        le=25,
    )
    max_gap_deg: float = parameter(
        200.0,
        "Largest gap",
        "Events with a wider azimuthal gap are left out.",
        unit="°",
        gt=0,
        le=360,
        released_as="largest_gap_deg",
    )
    min_stations: int = parameter(
        6, "Min. stations", "Events with fewer stations are left out.", ge=3, le=1000, released_as="fewest_stations"
    )
    max_rms_s: float = parameter(
        1.0,
        "Largest RMS",
        "Events with a larger RMS residual in the first starting model are left out.",
        unit="s",
        gt=0,
        le=100,
        released_as="largest_rms_s",
    )
    speed_damping_km_s: float = parameter(
        0.5,
        "Speed damping",
        "How far a velocity is expected to move from its starting value. A smaller value damps more strongly.",
        unit="km/s",
        ge=0.001,
        le=10,
        released_as="speed_doubt_km_s",
    )
    correction_damping_s: float = parameter(
        0.5,
        "Correction damping",
        "How large a station correction is expected to be. With 0, there are no corrections.",
        unit="s",
        ge=0,
        le=10,
        released_as="correction_doubt_s",
    )
    reference: str = parameter(
        "",
        "Reference station",
        "This station's P correction is fixed at 0. If Vp/Vs is free, its S correction is also fixed at 0.",
        empty="mean of all is 0",
        max_length=200,
    )
    slow_layers: bool = parameter(False, "Allow slow layers", "A layer may then be slower than the one above it.")
    iterations: int = parameter(30, "Iterations", "The largest number of iterations.", ge=1, le=500)
