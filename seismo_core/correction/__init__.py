"""From traced curves in pixels to a paper waveform in mm and UTC."""

from seismo_core.correction.arm import circle_through, estimate_arm, estimate_skew
from seismo_core.correction.arm_estimate import ArmEstimate, SkewEstimate
from seismo_core.correction.geometry import DrumLine, straighten
from seismo_core.correction.pipeline import correct
from seismo_core.correction.result import Correction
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
