"""All the checks of one record."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import InputError
from seismo_core.correction import Correction
from seismo_core.correction.direction import AS_TRACED, weigh_readings
from seismo_core.correction.geometry import LineGeometry
from seismo_core.correction.tears import find_tear
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.records.mishaps.direction import LIKELY, direction_mishap
from seismo_core.study.records.mishaps.mishap import Mishap, record_cure
from seismo_core.study.records.mishaps.scale import scale_mishap
from seismo_core.study.records.mishaps.time_zone import time_mishap

_PLAINLY_LESS = 0.5
"""The pivot is on the other side if the curve then steps back in time by less than this share."""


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
    """`correction` is None if that failed."""
    record = study.records[key]
    if record.sheet is None:
        return Checks()
    found, shown = [scale_mishap(study, key)], False
    if correction:
        readings = weigh_readings(correction.profiles, record.timing)
        rivals = (evidence.total for reading, evidence in readings.items() if reading != AS_TRACED)
        shown = readings[AS_TRACED].total - max(rivals) >= LIKELY
        found += [
            _tear(study, key, correction),
            direction_mishap(study, key, readings),
            _pivot(study, key, correction),
            time_mishap(study, key, correction),
        ]
    mishaps = [mishap for mishap in found if mishap]
    dismissed = tuple(mishap.notice for mishap in mishaps if mishap.notice.text in record.dismissed)
    return Checks(tuple(mishap for mishap in mishaps if mishap.notice not in dismissed), dismissed, shown)


def _tear(study: Study, key: str, correction: Correction) -> Mishap | None:
    if (place := find_tear(correction.profiles)) is None:
        return None
    left = min(profile.along_mm[0] for profile in correction.profiles)
    text = (
        f"About {place - left:.0f} mm from their left end, nearly all the lines jump or break off. The paper may be "
        "torn or folded there, so heights and times near that place are wrong. Join the two sides, and trace the "
        "result."
    )
    return Mishap(Notice("torn", text, "serious", "curve"))


def _pivot(study: Study, key: str, correction: Correction) -> Mishap | None:
    record = study.records[key]
    if not (
        record.geometry.arm_length_mm and any(notice.code == "steps-back" for notice in correction.waveform.warnings)
    ):
        return None
    side = "left" if record.geometry.pivot == "right" else "right"
    frame, other = study.sheets[record.sheet or ""].frame, record.geometry.changed(pivot=side)
    lines = [line.as_drum_line() for line in record.lines if line.piece.stretches]
    try:
        back, otherwise = (
            sum(
                np.maximum(
                    -np.diff(LineGeometry(line, frame, geometry).straightened(line.curve.points_px)[:, 0]), 0
                ).sum()
                for line in lines
            )
            for geometry in (record.geometry, other)
        )
    except InputError:
        return None
    if otherwise > _PLAINLY_LESS * back:
        return None
    text = f"The tips of the large waves bend to the {side}, so the pen's pivot is probably on that side."
    cure = record_cure(
        f"Put the pivot on the {side}",
        key,
        lambda record: record.changed(geometry=record.geometry.changed(pivot=side)),
        f"--pivot {side}",
    )
    return Mishap(Notice("wrong-pivot", text, "serious", "geometry"), (cure,))
