"""Putting an estimate of the pen's arm or of the skew into a record, and saying what it changed."""

from seismo_core.correction import ArmEstimate, SkewEstimate
from seismo_core.notices import Notice
from seismo_core.study.document.parts import Record

_ENTANGLED = 0.9
"""Two errors whose correlation exceeds this cannot be separated, and are really one error."""


def with_arm(
    record: Record, estimate: ArmEstimate, length: bool = True, lean: bool = True
) -> tuple[Record, list[Notice]]:
    """Put an estimate of the arm into a record. `length` and `lean` say which of the two were estimated.

    The lean is stored as the arm's shift if the arc model has a shift.
    """
    before = record.geometry
    geometry, skew = estimate.applied_to(before), estimate.as_skew(before)
    errors = {"arm_length_mm": estimate.arm_length_error_mm} if length else {}
    notices = []
    if not lean:
        geometry = geometry.changed(arm_shift_mm=before.arm_shift_mm, skew_deg=before.skew_deg)
    elif geometry.model == "cadek":
        errors["arm_shift_mm"] = estimate.arm_shift_error_mm
        text = (
            "Arm shift and skew have the same effect, so only one of them can be estimated. "
            f"The skew was kept at {before.skew_deg:g}°. With the shift kept "
            f"at {before.arm_shift_mm:g} mm instead, the record gives {skew.describe()}."
        )
        notices.append(Notice("shift-or-skew", text, "info", "geometry"))
    else:
        errors["skew_deg"] = skew.skew_error_deg
        text = (
            f"Samardjieva's model has no shift. In its place, the skew of {before.skew_deg:g}° became "
            f"{skew.describe()}."
        )
        notices.append(Notice("shift-or-skew", text, "info", "geometry"))
    if length and abs(estimate.correlation) > _ENTANGLED:
        text = "The large swings are mostly on one side, so this record cannot tell the arm's length from its shift."
        notices.append(Notice("length-or-shift", text, setting="geometry"))
    return record.changed(geometry=geometry).with_measured(**errors), notices


def with_skew(record: Record, estimate: SkewEstimate) -> tuple[Record, list[Notice]]:
    geometry = estimate.applied_to(record.geometry)
    text = f"No record can tell a skew from a shift. The shift was kept at {geometry.arm_shift_mm:g} mm."
    has_shift = geometry.arm_length_mm and geometry.model == "cadek"
    notices = [Notice("shift-or-skew", text, "info", "geometry")] if has_shift else []
    return record.changed(geometry=geometry).with_measured(skew_deg=estimate.skew_error_deg), notices
