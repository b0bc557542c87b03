"""The magnitude formulas, and where each one holds."""

import math
from dataclasses import dataclass
from typing import Literal

from seismo_core.basics import InputError
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.magnitudes.body_waves import q_of_p
from seismo_core.notices import Notice
from seismo_core.parameters import Settings, parameter

Measure = Literal["20s", "broad", "local", "p-broad", "p-short"]
"""Which amplitude a formula takes: surface waves near 20 s, those of the largest A/T, a Wood-Anderson's, the P wave of
the largest A/T, or that of a short-period instrument.
"""
Wave = Literal["surface", "local", "body"]
WAVES: dict[Measure, Wave] = {
    "20s": "surface",
    "broad": "surface",
    "local": "local",
    "p-broad": "body",
    "p-short": "body",
}


class Reading(Settings):
    """One amplitude and its period, as a bulletin gives them.

    Attributes
    ----------
    axis : {"", "N", "E", "NE", "NW"}, optional
        The direction of a single horizontal component, if the bulletin gives it.
    """

    station: str = parameter("", "Station", "The station's code or name.", max_length=200)
    wave: Wave = parameter(
        "surface",
        "Wave",
        "Surface waves give Ms, a vertical P wave gives mB and mb, and a Wood-Anderson gives ML.",
        choices={"surface": "Surface wave (Ms)", "body": "P wave (mB, mb)", "local": "Wood-Anderson (ML)"},
    )
    component: Literal["vertical", "resultant", "horizontal"] = parameter(
        "vertical",
        "Component",
        "For Ms, a single horizontal is multiplied by √2 to stand for the resultant of two.",
        choices={"vertical": "Vertical", "resultant": "Both horizontals", "horizontal": "One horizontal"},
    )
    amplitude_um: float = parameter(
        ...,
        "Amplitude",
        "The ground displacement, from zero to peak. For ML, it is the amplitude on a Wood-Anderson of gain 1.",
        unit="µm",
        gt=0,
        le=1e8,
    )
    period_s: float | None = parameter(
        None, "Period", "The period of the measured wave. ML needs no period.", unit="s", gt=0, le=1000
    )
    distance_deg: float = parameter(
        ..., "Distance", "The distance from the epicentre. 1° is 111.19 km.", unit="°", ge=0, le=180
    )
    axis: Literal["", "N", "E", "NE", "NW"] = ""


@dataclass(frozen=True)
class Scale:
    name: str
    measure: Measure
    slope: float
    constant: float
    """Ms = log(A/T) + slope log Δ + constant, with A in µm and Δ in degrees."""
    distances_deg: tuple[float, float]
    periods_s: tuple[float, float]
    components: tuple[str, ...] = ("vertical", "resultant", "horizontal")

    @property
    def wave(self) -> Wave:
        return WAVES[self.measure]


ISC = "isc"
"""This key names the Prague formula with the ISC's limits and the ISC's way of averaging."""
_HORIZONTAL = ("resultant", "horizontal")
SCALES = {
    "gutenberg": Scale("Ms Gutenberg", "20s", 1.656, 1.818, (15, 130), (17, 23), _HORIZONTAL),
    "prague": Scale("Ms Prague", "broad", 1.66, 3.3, (1, 160), (2, 30)),
    ISC: Scale("Ms ISC", "broad", 1.66, 3.3, (20, 160), (10, 60)),
    "herak": Scale("Ms Herak and Herak", "20s", 1.094, 4.429, (5, 160), (18, 22)),
    "rezapour": Scale("Ms Rezapour and Pearce", "20s", 1.155, 4.269, (20, 160), (18, 22)),
    "ms_20": Scale("Ms_20", "20s", 1.66, 3.3, (20, 160), (18, 22), ("vertical",)),
    "ms_bb": Scale("Ms_BB", "broad", 1.66, 3.3, (2, 160), (3, 60), ("vertical",)),
    "mB": Scale("mB", "p-broad", 0, 0, (20, 100), (2, 30), ("vertical",)),
    "mB_BB": Scale("mB_BB", "p-broad", 0, 0, (20, 100), (0.2, 30), ("vertical",)),
    "mb": Scale("mb", "p-short", 0, 0, (20, 100), (0.1, 3), ("vertical",)),
    "ml": Scale("ML", "local", 1.11, -2.09, (0, 1000 / KM_PER_DEGREE), (0, math.inf), ("horizontal",)),
}
MS_BY_PREFERENCE = ("ms_20", "prague", ISC, "ms_bb", "herak", "rezapour", "gutenberg")
BODY_BY_PREFERENCE = ("mB", "mb", "mB_BB")
MW_FROM_MS_ERROR = 0.2
"""This is the standard deviation of the true Mw about the result of `mw_from_ms`."""
_DEEPEST_KM = 60


def mw_from_ms(ms: float) -> float:
    """ISC-GEM's proxy for shallow earthquakes (Di Giacomo et al. 2015)."""
    return math.exp(-0.222 + 0.233 * ms) + 2.863


def mw_from_mb(mb: float) -> float:
    """ISC-GEM's proxy from the short-period mb (Di Giacomo et al. 2015)."""
    return math.exp(-4.664 + 0.859 * mb) + 4.555


def scales_for(reading: Reading) -> list[str]:
    return [key for key, scale in SCALES.items() if scale.wave == reading.wave]


def station_magnitude(scale: str, reading: Reading, depth_km: float = 0.0) -> tuple[float, list[Notice]]:
    """Compute the magnitude of one reading on one scale.

    Ms is log(A/T) + slope log Δ + constant, with A in µm, T in s and Δ in degrees. Gutenberg's formula has A in place
    of A/T. For Ms, the amplitude of a single horizontal is multiplied by √2. IASPEI's ML is log A + 1.11 log R +
    0.00189 R - 2.09, with A in nm and the hypocentral distance R in km. The body-wave magnitudes are log(A/T) + Q(Δ,
    h).

    Parameters
    ----------
    scale : str
        A key of `SCALES`: `gutenberg`, `prague`, `isc`, `herak`, `rezapour`, `ms_20`, `ms_bb`, `mB`, `mB_BB`, `mb` or
        `ml`. Choose one that suits the wave that was read: the reading's `wave` is not used here.
    reading : Reading
        The amplitude in µm for every scale, the period in s, and the distance in degrees.
    depth_km : float, optional
        The depth of the source, in km. The default is 0.

    Returns
    -------
    magnitude : float
        The station magnitude. It is computed even outside the formula's range.
    warnings : list of Notice
        One for each of the distance, period, component and depth that is outside the formula's range.

    Raises
    ------
    InputError
        If the scale is not known, if the distance is zero, if a needed period is missing, if a P wave is not
        read on the vertical, or if the table of Q has no value at this distance.

    References
    ----------
    Gutenberg (1945), Vaněk et al. (1962) for Prague, Herak and Herak (1993), Rezapour and Pearce (1998), and IASPEI
    (2013) for Ms_20, Ms_BB, mB_BB, mb and ML. Q is from Gutenberg and Richter (1956).
    """
    if scale not in SCALES:
        raise InputError(f"There is no scale {scale!r}. Choose one of {', '.join(SCALES)}.")
    formula = SCALES[scale]
    distance = reading.distance_deg
    period = reading.period_s
    warnings = []
    if not formula.distances_deg[0] <= distance <= formula.distances_deg[1]:
        span = "up to 1000 km" if scale == "ml" else "from {:g}° to {:g}°".format(*formula.distances_deg)
        warnings.append(Notice("distance-out-of-range", f"The formula holds {span}; this is {distance:.1f}°."))
    if formula.wave == "body" and reading.component != "vertical":
        text = "A P wave gives a magnitude only on the vertical, since Q is tabulated for that alone."
        raise InputError(text, code="component-out-of-range")
    if reading.component not in formula.components:
        warnings.append(
            Notice(
                "component-out-of-range",
                f"The formula is for {'the vertical' if 'vertical' in formula.components else 'a horizontal'}.",
            )
        )
    if distance == 0 and (scale != "ml" or depth_km == 0):
        raise InputError("The distance must be above zero.")
    if scale == "ml":
        r = math.hypot(distance * KM_PER_DEGREE, depth_km)
        return math.log10(1000 * reading.amplitude_um * r**formula.slope) + 0.00189 * r + formula.constant, warnings
    if period is None:
        raise InputError("This reading needs its period.")
    if not formula.periods_s[0] <= period <= formula.periods_s[1]:
        warnings.append(
            Notice(
                "period-out-of-range",
                "The formula holds from {:g} to {:g} s; this is {:.1f} s.".format(*formula.periods_s, period),
            )
        )
    if formula.wave == "body":
        return math.log10(reading.amplitude_um / period) + q_of_p(distance, depth_km), warnings
    if depth_km > _DEEPEST_KM:
        text = f"The formula holds down to {_DEEPEST_KM} km; this source is at {depth_km:g} km."
        warnings.append(Notice("depth-out-of-range", text))
    amplitude = reading.amplitude_um * (math.sqrt(2) if reading.component == "horizontal" else 1)
    size = amplitude if scale == "gutenberg" else amplitude / period
    return math.log10(size * distance**formula.slope) + formula.constant, warnings
