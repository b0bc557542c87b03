"""What the user has chosen in the tools for many events."""

from seismo_core.crust import Bounds, CrustFit, FitSettings, TimesSettings
from seismo_core.earth import VelocityModel
from seismo_core.mechanisms import Focal, Polarity
from seismo_core.parameters import Settings, parameter
from seismo_core.stress import StressSettings


class CrustWork(Settings):
    fit: FitSettings = FitSettings()
    bounds: Bounds | None = None
    """None is the ak135 crust, with every speed free by a tenth."""
    found: CrustFit | None = None
    """A search takes minutes, so its result is kept."""
    found_from: str = ""
    """A digest of what went into it."""
    times: TimesSettings = TimesSettings()
    start: VelocityModel | None = None
    """None is the ak135 crust."""
    more_starts: tuple[VelocityModel, ...] = ()


class Motions(Settings):
    """An event's first motions that came with their angles, and what was done to these and to those of its readings."""

    given: tuple[Polarity, ...] = ()
    flipped: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    """Both by station."""
    in_stress: bool = True


class StressWork(Settings):
    settings: StressSettings = StressSettings()
    given: tuple[Focal, ...] = ()
    section_deg: float | None = parameter(
        None, "Azimuth", "Of the section.", unit="°", empty="the longest way", ge=0, le=360
    )
