"""What a study keeps of a calibration."""

from seismo_core.basics import Point
from seismo_core.instruments import Instrument
from seismo_core.instruments.calibration.step_pulse import StepSettings
from seismo_core.parameters import Settings
from seismo_core.tracing.piece import Piece


class CalibrationTrace(Settings):
    """A free oscillation or a step pulse, anywhere on the record's sheet."""

    piece: Piece = Piece()
    marks_px: tuple[Point, ...] = ()
    """The time marks that were found along it."""
    speed_mm_min: float | None = None
    """The paper speed that those marks give, or else the marks of the lines beside the calibration."""
    step: StepSettings = StepSettings()
    replaced: Instrument | None = None
    """The constants that the fitted ones replaced. They remain the prior, so that the calibration counts only once."""
