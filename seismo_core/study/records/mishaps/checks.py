"""All the checks of one record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import InputError
from seismo_core.correction import Correction, estimate_arm
from seismo_core.correction.direction import AS_TRACED, weigh_readings
from seismo_core.correction.geometry import LineGeometry
from seismo_core.correction.pipeline import profiles_of
from seismo_core.correction.profile import Profile
from seismo_core.correction.tears import find_tear
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.records.mishaps.direction import LIKELY, direction_mishap
from seismo_core.study.records.mishaps.mishap import Mishap, record_cure
from seismo_core.study.records.mishaps.scale import scale_mishap
from seismo_core.study.records.mishaps.time_zone import time_mishap
from seismo_core.study.records.pen_geometry import with_arm

_PLAIN_ARC = 0.1
"""An arc counts as clear if its arm's relative error is below this. One-sided pulses can mimic twice this error."""


@dataclass(frozen=True)
class Checks:
    mishaps: tuple[Mishap, ...] = ()
    """Those that the user has not dismissed. A mishap that may cause the others comes first."""
    dismissed: tuple[Notice, ...] = ()
    direction_shown: bool = False
    """Whether the sheet itself shows that time runs as it was traced."""

    @property
    def notices(self) -> list[Notice]:
        return [mishap.notice for mishap in self.mishaps]


def check_record(study: Study, key: str, correction: Correction | None) -> Checks:
    """Check a record for mistakes. `correction` is None if the correction failed, perhaps because of such a mistake."""
    record = study.records[key]
    if record.sheet is None:
        return Checks()
    found, shown = [scale_mishap(study, key)], False
    if profiles := correction.profiles if correction else _untimed_profiles(study, key):
        readings = weigh_readings(profiles, record.timing)
        rivals = (evidence.total for reading, evidence in readings.items() if reading != AS_TRACED)
        shown = readings[AS_TRACED].total - max(rivals) >= LIKELY
        found += [_tear(profiles), direction_mishap(study, key, readings)]
    if correction:
        found += [_arc(study, key), time_mishap(study, key, correction)]
    mishaps = [mishap for mishap in found if mishap]
    dismissed = tuple(mishap.notice for mishap in mishaps if mishap.notice.text in record.dismissed)
    return Checks(tuple(mishap for mishap in mishaps if mishap.notice not in dismissed), dismissed, shown)


def _untimed_profiles(study: Study, key: str) -> Sequence[Profile]:
    record = study.records[key]
    lines = [line.as_drum_line() for line in record.lines if line.piece.stretches]
    try:
        frame = study.sheets[record.sheet or ""].known_frame()
        return profiles_of(lines, [LineGeometry(line, frame, record.geometry) for line in lines], record.timing)
    except InputError:
        return ()


def _tear(profiles: Sequence[Profile]) -> Mishap | None:
    if (place := find_tear(profiles)) is None:
        return None
    left = np.median([profile.along_mm[0] for profile in profiles])
    text = (
        f"About {place - left:.0f} mm from their left end, nearly all the lines jump or break off. The paper may be "
        "torn or folded there, so heights and times near that place are wrong. Join the two sides, and trace the "
        "result."
    )
    return Mishap(Notice("torn", text, "serious", "curve"))


def _arc(study: Study, key: str) -> Mishap | None:
    """Report a pen's arc that the curve shows, if it is not removed or is removed in the wrong direction."""
    record = study.records[key]
    lines = [line.as_drum_line() for line in record.lines if line.piece.stretches]
    try:
        found = estimate_arm(lines, study.sheets[record.sheet or ""].frame, record.geometry)
    except InputError:
        return None
    if found.arm_length_error_mm > _PLAIN_ARC * found.arm_length_mm:
        return None
    if record.geometry.arm_length_mm is None:
        text = (
            f"The large waves are bent by a pen's arc, with an arm of about {found.arm_length_mm:.0f} mm. No arm is "
            "set."
        )
        cure = record_cure("Use the estimated arm", key, lambda record: with_arm(record, found)[0], "--arm-length auto")
        return Mishap(Notice("arc-not-removed", text, "serious", "geometry"), (cure,))
    if found.pivot == record.geometry.pivot:
        return None
    geometry = record.geometry.changed(pivot=found.pivot)
    text = f"The tips of the large waves bend to the {found.pivot}, so the pen's pivot is probably on that side."
    label, options = f"Put the pivot on the {found.pivot}", f"--pivot {found.pivot}"
    cure = record_cure(label, key, lambda record: record.changed(geometry=geometry), options)
    return Mishap(Notice("wrong-pivot", text, "serious", "geometry"), (cure,))
