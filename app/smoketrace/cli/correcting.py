"""The options and the work that `correct`, `digitize` and `sheet` share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about
from seismo_core.notices import Notice
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.basics import Point
    from seismo_core.correction import Correction, Geometry, Timing
    from seismo_core.formats import Headers
    from seismo_core.instruments import Instrument
    from seismo_core.study import Study
    from seismo_core.study.document.parts import Sheet


class ArcModel(StrEnum):
    cadek = "cadek"
    samardjieva = "samardjieva"


class Slope(StrEnum):
    tilt = "tilt"
    helix = "helix"


class MarkStyle(StrEnum):
    gap = "gap"
    offset = "offset"
    stylus = "stylus"


class Polarity(StrEnum):
    unknown = "unknown"
    normal = "normal"
    reversed = "reversed"


WaveformFile = Annotated[Path, typer.Option("--output", "-o", help="A .sac, .mseed, .txt or .csv file.")]
RestLine = Annotated[str | None, option("X1,Y1,X2,Y2", "The rest line, in pixels. Default: it is fitted to the curve.")]
Slips = Annotated[list[str] | None, option("X,Y", "A point where the baseline slips, given on its new level.")]


def baseline(rest_line: str | None, slips: list[str] | None) -> "tuple[tuple[Point, Point] | None, tuple[Point, ...]]":
    rest = common.numbers(rest_line, "--rest-line", "X1,Y1,X2,Y2") if rest_line else None
    return (
        ((rest[0], rest[1]), (rest[2], rest[3])) if rest else None,
        tuple((x, y) for x, y in (common.numbers(text, "--slip", "X,Y") for text in slips or ())),
    )


@dataclass(frozen=True)
class Correcting:
    paper_speed: Annotated[
        float | None, option("MM_MIN", "The paper speed. It is needed if there are fewer than two marks.")
    ] = None
    arm_length: Annotated[str | None, option("MM|auto", "The pen arm's length. Without it, no pen arc is removed.")] = (
        None
    )
    drum_radius: Annotated[float | None, option("MM", "The drum's radius. Without it, the paper is taken as flat.")] = (
        None
    )
    arm_shift: Annotated[str, option("MM|auto", "How far the pivot lies below the rest line.")] = "0"
    axis_distance: Annotated[float | None, option("MM", "From the pivot to the drum's axis.")] = None
    pivot: common.PivotSide = common.Pivot.right
    skew: Annotated[str, option("DEG|auto", "Positive if upward strokes lean back to the left.")] = "0"
    keep_paper_shape: Annotated[
        bool, typer.Option("--keep-paper-shape", help="Keep the slow wave that warped paper adds to every line.")
    ] = False
    arc_model: Annotated[ArcModel, typer.Option(help="The formula for the pen arc.")] = ArcModel.cadek
    slope_is: Annotated[Slope, typer.Option(help="Why the given rest line slopes.")] = Slope.tilt
    mark_interval: Annotated[float, option("S", "The time from one mark to the next.")] = 60.0
    mark_style: Annotated[MarkStyle, typer.Option(help="How the marks were written.")] = MarkStyle.gap
    mark_length: Annotated[float, option("S", "How much of the curve to fill in after each mark.")] = 0.0
    mark_offset: Annotated[float | None, option("MM", "How far up an offset mark pushes the pen.")] = None
    parallax: Annotated[float, option("MM", "How far right of the pen a separate stylus writes.")] = 0.0
    clock_correction: Annotated[float, option("S", "Added to the station clock to give UTC.")] = 0.0
    clock_drift: Annotated[float, option("S_DAY", "How fast the clock correction grows.")] = 0.0
    clock: Annotated[list[str] | None, option("UTC=S", "The correction at a time. Give two or more.")] = None
    timed_mark: Annotated[
        str | None, option("X,Y", "The mark to which --first-mark refers, if it is not the first.")
    ] = None
    speed_error: Annotated[float, option("PERCENT", "The uncertainty of the paper speed, for later intervals.")] = 0.0
    location: Annotated[str, option("CODE", "The sensor's location code, like 00.")] = ""
    station: Annotated[str, option("CODE", "The station's code.")] = ""
    network: Annotated[str, option("CODE", "The network's code.")] = ""
    site: Annotated[str | None, option("LAT,LON[,M]", "The station's position and elevation.")] = None
    origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The event's origin and depth.")] = None
    channel: Annotated[str, option("CODE", "The channel code. A last letter Z, N or E gives the direction.")] = ""
    azimuth: Annotated[float | None, option("DEG", "The azimuth of a horizontal sensor, clockwise from north.")] = None
    polarity: Annotated[Polarity, typer.Option(help="Reversed changes the sign.")] = Polarity.unknown
    delta: Annotated[float, option("S", "The sample interval.")] = 0.1
    instrument: Annotated[str | None, option("SPEC", "Like mechanical:period=9,damping=0.4,gain=200.")] = None
    ground: Annotated[bool, typer.Option("--ground", help="Write ground displacement (nm in SAC, else m).")] = False
    band: Annotated[str | None, option("LOW,HIGH", "For --ground, in Hz; otherwise the usable band.")] = None

    def __post_init__(self) -> None:
        for wrong, message in (
            (self.ground and not self.instrument, "--ground needs --instrument."),
            (self.band and not self.ground, "--band goes with --ground."),
            (self.parallax and self.mark_style != "stylus", "--parallax goes with --mark-style stylus."),
            (
                self.mark_offset and (self.mark_style != "offset" or not self.mark_length),
                "--mark-offset goes with --mark-style offset and --mark-length.",
            ),
            (self.arm_shift != "0" and self.arc_model != "cadek", "Samardjieva's model has no arm shift; use --skew."),
            (self.axis_distance and not self.drum_radius, "--axis-distance goes with --drum-radius."),
        ):
            if wrong:
                raise InputError(message)

    @property
    def _to_find(self) -> tuple[bool, bool, bool]:
        return str(self.arm_length).lower() == "auto", self.arm_shift.lower() == "auto", self.skew.lower() == "auto"

    def geometry(self) -> "Geometry":
        from seismo_core.correction import Geometry

        find_length, find_shift, find_skew = self._to_find
        length = (
            None if find_length or self.arm_length is None else common.numbers(self.arm_length, "--arm-length", "MM")[0]
        )
        return Geometry.checked(
            arm_length_mm=length,
            arm_shift_mm=0 if find_shift else common.numbers(self.arm_shift, "--arm-shift", "MM")[0],
            model=self.arc_model.value,
            pivot=self.pivot.value,
            drum_radius_mm=self.drum_radius,
            axis_distance_mm=self.axis_distance,
            slope_is=self.slope_is.value,
            skew_deg=0 if find_skew else common.numbers(self.skew, "--skew", "DEG")[0],
            remove_paper_shape=not self.keep_paper_shape,
        )

    def timing(self, first_mark: str | None, start: str | None = None, line_length: float | None = None) -> "Timing":
        from seismo_core.correction import Timing

        return Timing.checked(
            first_mark=first_mark,
            start=start,
            paper_speed_mm_min=self.paper_speed,
            line_length_mm=line_length,
            mark_interval_s=self.mark_interval,
            mark_style=self.mark_style.value,
            mark_length_s=self.mark_length,
            mark_offset_mm=self.mark_offset,
            parallax_mm=self.parallax,
            clock_correction_s=self.clock_correction,
            clock_drift_s_day=self.clock_drift,
            delta_s=self.delta,
            speed_error_percent=self.speed_error,
            clock_notes="; ".join(self.clock or ()),
            timed_mark_px=common.numbers(self.timed_mark, "--timed-mark", "X,Y") if self.timed_mark else None,
        )

    def headers(self) -> "Headers":
        from seismo_core.formats import Headers, Sensor
        from smoketrace.cli.places import event_from, station_from

        sensor = Sensor.checked(
            channel=self.channel, azimuth_deg=self.azimuth, polarity=self.polarity.value, location=self.location
        )
        station = station_from(self.site).changed(code=self.station, network=self.network)
        return Headers(station, event_from(self.origin), sensor)

    def constants(self, run: Run, time: datetime | None) -> "Instrument":
        from seismo_core.formats.instruments.spec import parse_instrument
        from seismo_core.instruments import Instrument

        return parse_instrument(self.instrument, time, files=run.files) if self.instrument else Instrument()

    def study_maker(self, run: Run, timing: "Timing", **values: Any) -> "Callable[[Sheet], tuple[Study, str]]":
        """Return a function that makes a one-record study. The options are checked now, before a long tracing."""
        from seismo_core.study.document.parts import Output
        from seismo_core.study.document.sheets import study_of

        headers = self.headers()
        low, high = common.numbers(self.band, "--band", "LOW,HIGH") if self.band else (None, None)
        return partial(
            study_of,
            station=headers.station,
            event=headers.event,
            sensor=headers.sensor,
            geometry=self.geometry(),
            timing=timing,
            instrument=self.constants(run, timing.first_mark or timing.start),
            output=Output.checked(quantity="ground" if self.ground else "paper", low_hz=low, high_hz=high),
            **values,
        )

    def with_arm(self, run: Run, study: "Study", key: str) -> tuple["Study", dict[str, Any]]:
        """The study with the arm and the skew estimated where they are `auto`, and those values for the summary."""
        from seismo_core.correction import estimate_arm, estimate_skew
        from seismo_core.study.records.pen_geometry import with_arm, with_skew
        from seismo_core.study.records.processing import drum_lines

        record = study.records[key]
        sheet = study.sheets[record.sheet or ""]
        find_length, find_shift, find_skew = self._to_find
        errors: dict[str, Any] = {}
        with about(sheet.path.name):
            if find_length or find_shift:
                estimate = estimate_arm(drum_lines(record), sheet.frame, record.geometry, keep_length=not find_length)
                record, notices = with_arm(record, estimate, find_length, find_shift)
                run.warn(notices)
                errors["arm_length_error_mm"] = estimate.arm_length_error_mm if find_length else None
                errors["arm_shift_error_mm"] = estimate.arm_shift_error_mm if find_shift else None
            if find_skew and not find_shift:
                skew = estimate_skew(drum_lines(record), sheet.frame, record.geometry)
                record, notices = with_skew(record, skew)
                run.warn(notices)
                errors["skew_error_deg"] = skew.skew_error_deg
        geometry = record.geometry
        has_arm = geometry.arm_length_mm is not None
        arm = {
            "arm_length_mm": geometry.arm_length_mm,
            "arm_shift_mm": geometry.arm_shift_mm if has_arm else None,
            "pivot": geometry.pivot if has_arm else None,
            "skew_deg": geometry.skew_deg if find_skew or geometry.skew_deg else None,
        }
        return study.put("records", key, record), arm | errors


def export(run: Run, study: "Study", key: str, output: Path, sources: dict[str, Path]) -> dict[str, Any]:
    """Write the record as the window would. `sources` names the inputs besides the scan. Returns a summary."""
    from seismo_core.study.records.mishaps.checks import check_record
    from seismo_core.study.records.processing import export_recording, recording_of

    inputs = [study.sheets[study.records[key].sheet or ""].path, *sources.values()]

    def offer_cures(correction: "Correction | None") -> None:
        for mishap in check_record(study, key, correction).mishaps:
            if cures := [f"{cure.label}: {cure.options}." for cure in mishap.cures]:
                run.warn([Notice("cure", f"To put that right, run the command again. {' '.join(cures)}", "info")])

    try:
        with about(" and ".join(dict.fromkeys(path.name for path in inputs))):
            recording = recording_of(study, key)
    except InputError:
        offer_cures(None)
        raise
    exported = export_recording(study, key, recording, output, sources)
    run.warn(exported.warnings)
    offer_cures(recording.correction)
    waveform = recording.waveform
    return {
        "files": [str(file) for file in exported.files],
        "start": waveform.start.isoformat(timespec="milliseconds"),
        "samples": len(waveform.samples),
        "delta_s": waveform.delta_s,
        "mended_points": recording.correction and recording.correction.reordered_points,
        "filled_gaps": len(waveform.gaps),
        "checklist": exported.checklist,
    }


def points_in(run: Run, path: Path | None) -> "tuple[Point, ...]":
    return tuple((x, y) for x, y in run.read(path, "curve").tolist()) if path else ()
