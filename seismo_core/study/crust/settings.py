"""What the user has chosen in the Crust tab."""

from seismo_core.crust import Bounds, CrustFit, FitSettings, TimesSettings
from seismo_core.earth import VelocityModel
from seismo_core.parameters import Settings


class CrustSettings(Settings):
    fit: FitSettings = FitSettings()
    bounds: Bounds | None = None
    """None means the ak135 crust, with every velocity free by 10 %."""
    found: CrustFit | None = None
    """A search takes minutes, so its result is kept."""
    found_from: str = ""
    """A digest of the inputs of that search."""
    path: tuple[str, str] | None = None
    """The names of an event and a station. Without it, all paths are fitted together."""
    kept: tuple[VelocityModel, ...] = ()
    """The saved models. Each has a unique name, such as that of its path."""
    times: TimesSettings = TimesSettings()
    start: VelocityModel | None = None
    """None is the ak135 crust."""
    more_starts: tuple[VelocityModel, ...] = ()
