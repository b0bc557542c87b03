"""A sheet that was scanned mirrored or upside down, or whose lines were read in the wrong order."""

from functools import partial

from seismo_core.correction.direction import AS_TRACED, Evidence, Reading
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study.document.model import Study
from seismo_core.study.records.mishaps.mishap import Cure, Mishap, record_cure
from seismo_core.study.records.turning import frame_for, reordered, with_frame

LIKELY = 2.5
"""The log odds, about 12 to 1, at which a sheet is suspected of running the wrong way.

Judged by the earthquake's shape alone, under 1 % of correct records reach these odds.
"""
_CLOSE = 1.5
"""Another reading of the sheet is offered too if its log odds are within this much of the best one."""
_NAMES = {
    Reading(True, False): ("the sheet is mirrored", "Mirror the sheet"),
    Reading(True, True): ("the sheet is upside down", "Turn the sheet by 180°"),
    Reading(False, True): ("the lines are in the opposite order", "Reverse the order of the lines"),
}


def direction_mishap(study: Study, key: str, readings: dict[Reading, Evidence]) -> Mishap | None:
    best = max(readings.values(), key=lambda evidence: evidence.total)
    given = readings[AS_TRACED]
    if best.total - given.total < LIKELY:
        return None
    likely = [reading for reading in _NAMES if reading in readings and best.total - readings[reading].total < _CLOSE]
    likely.sort(key=lambda reading: -readings[reading].total)
    if len(readings) == 2:  # one line cannot show which side is up
        likely.append(Reading(True, True))
    reasons = {
        "The hour marks fit the typed time only after that change.": best.hour_marks - given.hour_marks,
        "The earthquake looks as if it ran backwards.": best.earthquake - given.earthquake,
        "The motion at the end of a line does not continue at the start of the next.": best.joins - given.joins,
    }
    said = " ".join(text for text, odds in reasons.items() if odds >= min(1, max(reasons.values())))
    text = f"Probably {', or '.join(_NAMES[reading][0] for reading in likely)}. {said} Check the writing on the sheet."
    if Reading(False, True) in likely:
        text += " If the writing is mirrored, the scan is flipped from top to bottom, and the polarity is reversed too."
    cures = tuple(_cure(study, key, reading) for reading in likely)
    return Mishap(Notice("wrong-direction", text, "serious", "curve"), cures)


def frame_options(frame: Frame) -> str:
    options = {f"--rotate {frame.rotation_deg:g}": frame.rotation_deg, "--mirror": frame.mirror}
    wanted = [option for option, value in options.items() if value]
    unwanted = [option.split()[0] for option, value in options.items() if not value]
    return ", ".join(filter(None, (" ".join(wanted), f"without {' or '.join(unwanted)}" if unwanted else "")))


def _cure(study: Study, key: str, reading: Reading) -> Cure:
    sheet, label = study.records[key].sheet or "", _NAMES[reading][1]
    frame = study.sheets[sheet].frame
    if not reading.backwards:
        return record_cure(label, key, partial(reordered, frame=frame), "the other choice of --lines")
    turned = frame_for(reading, frame)
    return Cure(label, lambda study: with_frame(study, sheet, turned), frame_options(turned))
