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
    """An event's known source, for fitting the crust. The event takes part in that fit once it has a mechanism."""

    mechanism: MechanismText = parameter(
        "", "Mechanism", "A mechanism like 93/75/0. If it is blank, the event is left out.", empty="strike/dip/rake"
    )
    depth_km: float | None = parameter(
        None, "Depth", "The depth of the source.", unit="km", empty="the origin's", ge=1, le=100
    )


class EventTensorSettings(Settings):
    """How an event's moment tensor is found."""

    method: Literal["auto", "windows", "waveforms"] = parameter(
        "auto",
        "Method",
        "Windows fit each wave separately, and suit a large or distant earthquake. Whole waveforms suit a small, near "
        "one.",
        choices={"auto": "By size and distance", "windows": "Windows", "waveforms": "Whole waveforms"},
    )
    settings: TensorSettings = TensorSettings()
    """The settings for whole waveforms. Their Mw formula and published mechanism apply to both methods."""
    windows: WindowSettings = WindowSettings()
    model: VelocityModel | None = None
    """A copy of the model, so that the study does not depend on the bundled models. None means ak135."""
    records: dict[str, RecordChoice] = {}
    known: KnownSource = KnownSource()

    def choice_of(self, key: str) -> RecordChoice:
        return self.records.get(key, _AS_IT_IS)

    def with_record(self, key: str, **values: Any) -> "EventTensorSettings":
        return self.changed(records={**self.records, key: self.choice_of(key).changed(**values)})

    def rekeyed(self, keys: Mapping[str, str]) -> "EventTensorSettings":
        """Give the records new keys. The choices for those without a new key are dropped."""
        return self.changed(records={keys[key]: choice for key, choice in self.records.items() if key in keys})
