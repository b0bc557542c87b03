"""What the user has chosen in the Stress tab."""

from seismo_core.mechanisms import Focal
from seismo_core.parameters import Settings, parameter
from seismo_core.stress import StressSettings


class StudyStressSettings(Settings):
    settings: StressSettings = StressSettings()
    given: tuple[Focal, ...] = ()
    cluster: str = ""
    """The cluster that is shown and exported. If it is empty, all the mechanisms are pooled."""
    section_deg: float | None = parameter(
        None, "Azimuth", "The direction of the depth section.", unit="°", empty="the longest way", ge=0, le=360
    )
