"""Magnitudes from amplitudes, event means, and the calibration of formulas over many events."""

from seismo_core.magnitudes.calibration import Calibration, calibrate
from seismo_core.magnitudes.formulas import SCALES, Reading, station_magnitude
from seismo_core.magnitudes.means import Mean, robust_mean

__all__ = ["SCALES", "Calibration", "Mean", "Reading", "calibrate", "robust_mean", "station_magnitude"]
