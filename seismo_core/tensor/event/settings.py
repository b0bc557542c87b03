"""What the user has chosen for an event's moment tensor."""

from collections.abc import Mapping
from typing import Any, Literal

from seismo_core.earth import VelocityModel
from seismo_core.parameters import Settings, parameter
from seismo_core.tensor import RecordChoice, TensorSettings
from seismo_core.tensor.settings import MechanismText
from seismo_core.tensor.windows.settings import WindowSettings

_AS_IT_IS = RecordChoice()


class KnownSource(Settings):
    """For fitting the crust, in which an event takes part once it has a mechanism."""

    mechanism: MechanismText = parameter(
        "", "Mechanism", "Like 93/75/0. Blank leaves the event out.", empty="strike/dip/rake"
    )
    depth_km: float | None = parameter(None, "Depth", "Of the source.", unit="km", empty="the origin's", ge=1, le=100)


class EventTensorSettings(Settings):
    """How an event's moment tensor is found."""

    method: Literal["auto", "windows", "waveforms"] = parameter(
        "auto",
        "Method",
        "Windows fit each wave apart, for a large or distant earthquake. Whole waveforms suit a small, near one.",
        choices={"auto": "By size and distance", "windows": "Windows", "waveforms": "Whole waveforms"},
    )
    settings: TensorSettings = TensorSettings()
    """For whole waveforms, but for the Mw formula and the mechanism to compare with."""
    windows: WindowSettings = WindowSettings()
    model: VelocityModel | None = None
    """A copy, so that the study does not depend on what ships. None is ak135."""
    records: dict[str, RecordChoice] = {}
    known: KnownSource = KnownSource()

    def choice_of(self, key: str) -> RecordChoice:
        return self.records.get(key, _AS_IT_IS)

    def with_record(self, key: str, **values: Any) -> "EventTensorSettings":
        return self.changed(records={**self.records, key: self.choice_of(key).changed(**values)})

    def rekeyed(self, keys: Mapping[str, str]) -> "EventTensorSettings":
        """With other keys for its records. Choices for those that have none are dropped."""
        return self.changed(records={keys[key]: choice for key, choice in self.records.items() if key in keys})
