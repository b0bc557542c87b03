"""The settings that the first release took for an event that had none of its own."""

from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.notices import Notice
from seismo_core.spectra import Fitting, Medium
from seismo_core.study.document.model import Study
from seismo_core.tensor.event.settings import EventTensorSettings

NOTICE = Notice(
    "defaults-changed",
    "This study was saved by an earlier release, which took Mw from spectra with 1/r spreading and tensors from whole "
    "waveforms. Where it stored no settings, the methods now follow from size and distance, so those numbers change.",
)
_MAGNITUDE_SETTINGS = MagnitudeSettings(
    mw_method="spectra", fitting=Fitting(attenuation="none"), medium=Medium(spreading="1/r", single_component_share=1)
)


def with_old_defaults(study: Study) -> Study:
    events = [event for event in study.from_format_1 if event in study.events]
    return study.changed(
        magnitudes=dict.fromkeys(events, _MAGNITUDE_SETTINGS) | study.magnitudes,
        tensors=dict.fromkeys(events, EventTensorSettings(method="waveforms")) | study.tensors,
        from_format_1=(),
    )
