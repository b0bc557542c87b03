"""What a study holds of one kept or published result."""

from typing import Literal

from seismo_core.faults import MomentTensor, Plane
from seismo_core.formats.headers import Event, Located
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.parameters import Settings, parameter
from seismo_core.study.location.settings import EventLocationSettings
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.settings import MechanismText
from seismo_core.times import Utc

Kind = Literal["magnitude", "location", "tensor", "published"]


class Figures(Located):
    """What a result says of the earthquake. Any of it may be missing."""

    time: Utc | None = parameter(None, "Origin time", "In UTC.", empty="YYYY-MM-DD hh:mm:ss")
    depth_km: float | None = parameter(None, "Depth", "Below sea level.", unit="km", ge=-10, le=800)
    mw: float | None = parameter(None, "Mw", "The moment magnitude.", ge=-3, le=10.5)
    ms: float | None = parameter(None, "Ms", "The surface-wave magnitude.", ge=-3, le=10.5)
    mechanism: MechanismText = parameter("", "Mechanism", "One plane, like 233/66/-6.", empty="strike/dip/rake")
    mw_interval: tuple[float, float] | None = None
    mw_is_lower_bound: bool = False
    kagan_90_deg: float | None = None
    ellipse_km: tuple[float, float] | None = None
    """The half axes of the epicentre's 90 % ellipse."""

    @property
    def tensor(self) -> MomentTensor | None:
        return MomentTensor.of_plane(Plane.parse(self.mechanism)) if self.mechanism else None


class SavedResult(Settings):
    """A kept or published result. Its values never change, and its settings reproduce them from unchanged records."""

    event: str
    kind: Kind
    name: str = parameter("", "Name", "For a published solution, its author.", min_length=1, max_length=200)
    figures: Figures
    remarks: str = ""
    """The serious warnings that it came with."""
    preferred: bool = False
    origin: Event | None = None
    """The event's origin at the time when a magnitude or a tensor was found."""
    magnitudes: MagnitudeSettings | None = None
    tensor: EventTensorSettings | None = None
    location: EventLocationSettings | None = None
    records_digest: str = ""
    polarities_and_clocks: dict[str, tuple[bool, str]] = {}
    """The polarity and clock, when the result was kept, of each record for which `tensor` has choices."""

    @property
    def topics(self) -> set[str]:
        """The kinds of result for which this one can be preferred. A kept tensor counts as no magnitude or location."""
        if self.kind != "published":
            return {self.kind}
        figures = self.figures
        given = {
            "magnitude": (figures.mw, figures.ms) != (None, None),
            "location": figures.position,
            "tensor": figures.mechanism,
        }
        return {topic for topic, value in given.items() if value}

    def rekeyed(self, keys: dict[str, str]) -> "SavedResult":
        """Replace the keys of records and stations. Choices for those without a new key are dropped."""
        return self.changed(
            magnitudes=self.magnitudes and self.magnitudes.rekeyed(keys),
            tensor=self.tensor and self.tensor.rekeyed(keys),
            polarities_and_clocks={keys[key]: both for key, both in self.polarities_and_clocks.items() if key in keys},
        )
