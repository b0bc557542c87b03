"""Estimates of the pen arm and of the skew, with their errors."""

import math
from dataclasses import dataclass
from typing import Literal

from seismo_core.correction.settings import Geometry


@dataclass(frozen=True)
class SkewEstimate:
    """The skew of the pen's strokes, as `estimate_skew` measures it.

    Attributes
    ----------
    skew_deg : float
        The whole skew in degrees, including any that the geometry already had. It is positive if upward strokes lean to
        the left.
    skew_error_deg : float
        One standard deviation of the skew, in degrees.
    """

    skew_deg: float
    skew_error_deg: float

    def applied_to(self, geometry: Geometry) -> Geometry:
        """Put the estimated skew into a geometry.

        Parameters
        ----------
        geometry : Geometry
            The geometry with which the estimate was made.

        Returns
        -------
        Geometry
            A copy with this skew, rounded to 0.01°.

        Raises
        ------
        InputError
            If the skew is outside the range that `Geometry` allows.
        """
        return geometry.changed(skew_deg=round(self.skew_deg, 2))

    def describe(self) -> str:
        return f"skew {self.skew_deg:z.2f} ± {self.skew_error_deg:.2f}°"


@dataclass(frozen=True)
class ArmEstimate:
    """The length and the position of the pen arm, as `estimate_arm` or `circle_through` measures them.

    Attributes
    ----------
    arm_length_mm : float
        The distance from the pivot to the pen's tip, in mm. It is always positive.
    arm_length_error_mm : float
        One standard deviation of the length, in mm. It is 0 if the length was held fixed.
    arm_shift_mm : float
        How far the pivot lies below the rest line, in mm. It is negative if the pivot lies above.
    arm_shift_error_mm : float
        One standard deviation of the shift, in mm.
    pivot : {"right", "left"}
        The side of the pen on which the pivot lies. Right is the side of later times.
    strokes : int
        The number of steep strokes that were fitted. It is 0 for `circle_through`.
    correlation : float
        The correlation between the errors of the length and the shift. It is near 1 or -1 if the large deflections are
        mostly on one side of the rest line. `circle_through` leaves it at 0.
    """

    arm_length_mm: float
    arm_length_error_mm: float
    arm_shift_mm: float
    arm_shift_error_mm: float
    pivot: Literal["right", "left"]
    strokes: int = 0
    correlation: float = 0.0

    def as_skew(self, geometry: Geometry) -> "SkewEstimate":
        """The skew that leans the strokes as this shift does, if the shift stays as it is in the geometry."""
        shift = self.arm_shift_mm - (geometry.arm_shift_mm if geometry.model == "cadek" else 0)
        lean = shift / self.arm_length_mm * (-1 if self.pivot == "right" else 1)
        return skew_of(geometry, lean, self.arm_shift_error_mm / self.arm_length_mm)

    def applied_to(self, geometry: Geometry) -> Geometry:
        """Put the estimated arm length, pivot side and shift into a geometry.

        Samardjieva's model has no shift. For that model the shift is converted to a skew, which leans the strokes in
        the same way.

        Parameters
        ----------
        geometry : Geometry
            The geometry with which the estimate was made.

        Returns
        -------
        Geometry
            A copy with the estimated values. The length is rounded to 0.1 mm, and the shift to 0.01 mm.

        Raises
        ------
        InputError
            If a value is outside the range that `Geometry` allows.
        """
        length, shift = round(self.arm_length_mm, 1), round(self.arm_shift_mm, 2)
        geometry = geometry.changed(arm_length_mm=length, pivot=self.pivot)
        if geometry.model == "cadek":
            return geometry.changed(arm_shift_mm=shift)
        return self.as_skew(geometry).applied_to(geometry)

    def describe(self) -> str:
        shift = f"shift {self.arm_shift_mm:.1f} ± {self.arm_shift_error_mm:.1f} mm, pivot on the {self.pivot}"
        if not self.arm_length_error_mm:
            return f"{shift}, with the arm's length kept at {self.arm_length_mm:g} mm"
        return f"arm length {self.arm_length_mm:.0f} ± {self.arm_length_error_mm:.0f} mm, {shift}"


def skew_of(geometry: Geometry, lean: float, error: float) -> SkewEstimate:
    """The whole skew and its error. `lean` is the dx/dy that remains after the geometry's own skew is removed."""
    before = math.radians(geometry.skew_deg)
    skew = math.atan(math.tan(before) + lean / math.cos(before))
    return SkewEstimate(math.degrees(skew), math.degrees(error * math.cos(skew) ** 2))
