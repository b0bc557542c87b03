"""From traced curves in pixels to a paper waveform in mm and UTC."""

from seismo_core.correction.arm import ArmEstimate, SkewEstimate, circle_through, estimate_arm, estimate_skew
from seismo_core.correction.geometry import DrumLine, straighten
from seismo_core.correction.pipeline import Correction, correct
from seismo_core.correction.settings import Geometry, Timing
from seismo_core.waveform import Gap, Waveform

__all__ = [
    "ArmEstimate",
    "Correction",
    "DrumLine",
    "Gap",
    "Geometry",
    "SkewEstimate",
    "Timing",
    "Waveform",
    "circle_through",
    "correct",
    "estimate_arm",
    "estimate_skew",
    "straighten",
]
