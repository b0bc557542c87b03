"""Curves that were traced in other programs, into a record and out of it."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.files import write_files
from seismo_core.formats import Station, write_points
from seismo_core.formats.curves import svg, teseo
from seismo_core.formats.curves.outlines import Outline
from seismo_core.formats.input_file import InputFile, as_input
from seismo_core.formats.registry import read
from seismo_core.formats.text import parse_number
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.scan.xcf_file import is_xcf
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Line, Record
from seismo_core.tracing.piece import Piece, Stretch
from seismo_core.words import counted

_STRETCH_MM = 25.0
KINDS = {".svg": "GIMP paths", ".txt": "Teseo ASCII", ".csv": "Table of pixels"}


def read_outlines(source: Path | InputFile, size_px: tuple[int, int], frame: Frame) -> list[Outline]:
    """The paths in an XCF, SVG, CSV or Teseo ASCII file, the likeliest first, for a scan of the given size."""
    file = as_input(source)
    path = file.path
    if is_xcf(path):
        imported = teseo.read_work(path)
        if imported.size_px != size_px:
            raise InputError("{} is {} x {} pixels, but the scan is {} x {}.".format(path, *imported.size_px, *size_px))
        outlines = imported.outlines
    elif path.suffix.lower() == ".svg":
        outlines = svg.read_svg(path, size_px)
    elif path.suffix.lower() == ".csv":
        outlines = [Outline(path.stem, (read(file, "curve").value,))]
    else:
        outlines = [teseo.read_ascii(path, size_px, frame)]
    if not (
        outlines := [outline for outline in outlines if outline.strokes_px and min(map(len, outline.strokes_px)) > 1]
    ):
        raise InputError(f"{path} holds no path.")
    return likeliest_first(outlines)


def likeliest_first(outlines: Sequence[Outline]) -> list[Outline]:
    return sorted(
        outlines, key=lambda outline: (teseo.is_corrected(outline), -np.ptp(np.vstack(outline.strokes_px)[:, 0]) // 10)
    )


def with_outlines(
    record: Record, outlines: Sequence[Outline], size_px: tuple[int, int], frame: Frame
) -> tuple[Record, list[Notice]]:
    """Each outline as a further line of the record, after those that are traced. Returns warnings too."""
    lines = list(record.lines if record.traced else ())
    warnings = []
    for outline in outlines:
        points = np.vstack(outline.strokes_px)
        inside = ((points >= -1) & (points <= size_px)).all(axis=1)
        if inside.mean() < 0.5:
            raise InputError(f"{outline.name} lies mostly outside the scan. Check the scan and its resolution.")
        if not inside.all():
            text = f"{outline.name} has {counted(int(np.sum(~inside)), 'point')} outside the scan."
            warnings.append(Notice("outside-the-scan", text, setting="curve"))
        if teseo.is_corrected(outline):
            text = f"Teseo has corrected {outline.name} for the pen's arc. Leave the arm length blank."
            warnings.append(Notice("arc-already-corrected", text, setting="geometry"))
        lines.append(Line(piece=_piece(outline.strokes_px, frame)))
    return record.changed(lines=tuple(lines), picks=record.picks if record.traced else {}), warnings


def _piece(strokes: Sequence[Array], frame: Frame) -> Piece:
    """Join an outline's strokes from left to right, as short stretches. The gaps between strokes count as missing."""
    forward = [stroke[::-1] if np.diff(frame.to_mm(stroke[[0, -1]])[:, 0]) < 0 else stroke for stroke in strokes]
    stretches: list[Stretch] = []
    for stroke in sorted(forward, key=lambda stroke: frame.to_mm(stroke[0])[0]):
        points = [(x, y) for x, y in np.round(stroke, 3).tolist()]
        if stretches and stretches[-1].points[-1] != points[0]:
            stretches.append(Stretch(kind="missing", points=(stretches[-1].points[-1], points[0])))
        along = np.maximum.accumulate(frame.to_mm(stroke)[:, 0])
        cuts = np.searchsorted(along, np.arange(along[0] + _STRETCH_MM, along[-1] - _STRETCH_MM / 2, _STRETCH_MM))
        for first, last in pairwise(sorted({0, *cuts.tolist(), len(points) - 1})):
            stretches.append(Stretch(kind="ink", points=tuple(points[first : last + 1])))
    return Piece(
        clicks=(stretches[0].points[0], *(stretch.points[-1] for stretch in stretches)), stretches=tuple(stretches)
    )


def with_teseo_settings(study: Study, key: str, settings: dict[str, str], arc: bool) -> tuple[Study, list[str]]:
    """The constants that Teseo's user entered. Without `arc`, those of the arm are left out."""

    def number(name: str) -> float | None:
        with suppress(InputError, KeyError):
            return parse_number(settings[name])
        return None

    record = study.records[key]
    taken = []
    if arc and number("spbtn_arm_lenght"):  # spelt as Teseo spells it
        with suppress(InputError):
            geometry = record.geometry.checked(
                arm_length_mm=number("spbtn_arm_lenght"),
                drum_radius_mm=number("spbtn_cyl_radius"),
                axis_distance_mm=number("spbtn_displ"),
                arm_shift_mm=number("spbtn_b") or 0,
            )
            record = record.changed(geometry=geometry)
            taken = [f"arm {geometry.arm_length_mm:g} mm"]
    if speed := number("spbtn_vel"):
        with suppress(InputError):
            record = record.changed(timing=record.timing.checked(paper_speed_mm_min=speed))
            taken.append(f"paper speed {speed:g} mm/min")
    site = {"latitude": number("stla_spinbutton"), "longitude": number("stlo_spinbutton")}
    with suppress(InputError):  # Teseo's fields have the initial values -90 and -180
        station = Station.checked(code=settings.get("kstnm_entry", ""), **{} if site["latitude"] == -90 else site)
        study = study.put("stations", record.station, study.stations[record.station].filled_from(station))
    told = (
        f"Taken from Teseo: {', '.join(taken)}. Check them in the Correct tab: Teseo saves these even if they were "
        "never set, and counts the arm shift from the curve's first point."
    )
    return study.put("records", key, record), [told] if taken else []


def export_curves(record: Record, path: Path, size_px: tuple[int, int], frame: Frame) -> None:
    """The ending chooses the format. Only SVG keeps lines apart and leaves missing stretches out."""
    curves = [line.piece.curve() for line in record.lines if line.piece.stretches]
    if not curves:
        raise InputError("There is no curve to export. Trace the record first.", code="not-traced", setting="curve")
    outlines = [
        Outline(
            f"Line {number}",
            tuple(s for s in np.split(curve.points_px, [end for _, end in curve.missing]) if len(s) > 1),
        )
        for number, curve in enumerate(curves, 1)
    ]
    if path.suffix.lower() == ".svg":
        write_files({path: svg.encode_svg(outlines, size_px, frame)})
    elif path.suffix.lower() == ".txt":
        write_files({path: teseo.encode_ascii([Outline("", (curve.points_px,)) for curve in curves], size_px, frame)})
    elif path.suffix.lower() == ".csv":
        write_points(path, np.vstack([curve.points_px for curve in curves]))
    else:
        raise InputError(f"{path} must end in {', '.join(KINDS)}.")
