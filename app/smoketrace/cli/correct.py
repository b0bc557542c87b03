"""`smoketrace correct`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from seismo_core.basics import InputError, about
from smoketrace.cli import common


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


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def correct(
    curve: Annotated[Path, typer.Argument(help="A table with the columns x_px and y_px, in the pen's order.")],
    dpi: Annotated[str, _option("N|NxM", "The scan's resolution.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .sac, .mseed, .txt or .csv file.")],
    marks: Annotated[Path | None, _option("FILE", "Where each time mark begins, as x_px and y_px.")] = None,
    first_mark: Annotated[str | None, _option("UTC", "The time of the earliest mark.")] = None,
    paper_speed: Annotated[float | None, _option("MM_MIN", "Needed with fewer than two marks.")] = None,
    start: Annotated[str | None, _option("UTC", "The time of the curve's first point, without marks.")] = None,
    arm_length: Annotated[str | None, _option("MM|auto", "Without it there is no pen arc.")] = None,
    drum_radius: Annotated[float | None, _option("MM", "Without it the paper is taken as flat.")] = None,
    arm_shift: Annotated[str, _option("MM|auto", "How far the pivot lies below the rest line.")] = "0",
    axis_distance: Annotated[float | None, _option("MM", "From the pivot to the drum's axis.")] = None,
    pivot: common.PivotSide = common.Pivot.right,
    skew: Annotated[float, _option("DEG", "Positive if upward strokes lean back to the left.")] = 0.0,
    arc_model: Annotated[ArcModel, typer.Option(help="The formula for the pen arc.")] = ArcModel.cadek,
    rest_line: Annotated[str | None, _option("X1,Y1,X2,Y2", "In pixels; otherwise fitted to the curve.")] = None,
    slope_is: Annotated[Slope, typer.Option(help="Why the given rest line slopes.")] = Slope.tilt,
    slip: Annotated[list[str] | None, _option("X,Y", "Where the baseline slips, on its new level.")] = None,
    mark_interval: Annotated[float, _option("S", "The time from one mark to the next.")] = 60.0,
    mark_style: Annotated[MarkStyle, typer.Option(help="How the marks were written.")] = MarkStyle.gap,
    mark_length: Annotated[float, _option("S", "How much of the curve to mend after each mark.")] = 0.0,
    mark_offset: Annotated[float | None, _option("MM", "How far up an offset mark pushes the pen.")] = None,
    parallax: Annotated[float, _option("MM", "How far right of the pen a separate stylus writes.")] = 0.0,
    clock_correction: Annotated[float, _option("S", "Added to the station clock to give UTC.")] = 0.0,
    clock_drift: Annotated[float, _option("S_DAY", "How fast that correction grows.")] = 0.0,
    speed_error: Annotated[float, _option("PERCENT", "The doubt in the paper speed, for later intervals.")] = 0.0,
    station: Annotated[str, _option("CODE", "The station's code.")] = "",
    network: Annotated[str, _option("CODE", "The network's code.")] = "",
    site: Annotated[str | None, _option("LAT,LON[,M]", "The station's position and elevation.")] = None,
    origin: Annotated[str | None, _option("UTC,LAT,LON[,KM]", "The event's origin and depth.")] = None,
    channel: Annotated[str, _option("CODE", "A last Z, N or E gives the direction.")] = "",
    azimuth: Annotated[float | None, _option("DEG", "Of a horizontal sensor, clockwise from north.")] = None,
    polarity: Annotated[Polarity, typer.Option(help="Reversed changes the sign.")] = Polarity.unknown,
    delta: Annotated[float, _option("S", "The sample interval.")] = 0.1,
    instrument: Annotated[str | None, _option("SPEC", "Like mechanical:period=9,damping=0.4,gain=200.")] = None,
    ground: Annotated[bool, typer.Option("--ground", help="Write ground displacement (nm in SAC, else m).")] = False,
    band: Annotated[str | None, _option("LOW,HIGH", "For --ground, in Hz; otherwise the usable band.")] = None,
    rotate: common.Rotation = 0.0,
    mirror: common.Mirror = False,
    as_json: common.AsJson = False,
) -> None:
    """Turn a traced curve into an evenly sampled waveform: mm on the paper, up positive."""
    from seismo_core import correction
    from seismo_core.formats import Headers, Sensor, export_waveform, read_points
    from seismo_core.formats.instrument_spec import parse_instrument
    from seismo_core.instruments import remove_response
    from seismo_core.scan import Frame
    from seismo_core.scan.source import fingerprint
    from seismo_core.tracing import Curve
    from smoketrace.cli.places import event_from, station_from

    for wrong, message in (
        ((marks is None) != (first_mark is None), "--marks and --first-mark go together."),
        (marks and start, "Give either --marks with --first-mark, or --paper-speed with --start; not both."),
        (not marks and (paper_speed is None or not start),
         "Give --marks with --first-mark, or --paper-speed with --start."),
        (ground and not instrument, "--ground needs --instrument."),
        (band and not ground, "--band goes with --ground."),
        (parallax and mark_style != "stylus", "--parallax goes with --mark-style stylus."),
        (mark_offset and (mark_style != "offset" or not mark_length),
         "--mark-offset goes with --mark-style offset and --mark-length."),
        (arm_shift != "0" and arc_model != "cadek", "Samardjieva's model has no arm shift; use --skew."),
        (axis_distance and not drum_radius, "--axis-distance goes with --drum-radius."),
    ):  # fmt: skip
        if wrong:
            raise InputError(message)
    common.refuse_overwriting(output, curve, marks)
    dpi_x, dpi_y = common.resolution(dpi)
    frame = Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=rotate, mirror=mirror)
    find_length, find_shift = (str(text).lower() == "auto" for text in (arm_length, arm_shift))
    length = None if find_length or arm_length is None else common.numbers(arm_length, "--arm-length", "MM")[0]
    geometry = correction.Geometry.checked(
        arm_length_mm=length,
        arm_shift_mm=0 if find_shift else common.numbers(arm_shift, "--arm-shift", "MM")[0],
        model=arc_model.value, pivot=pivot.value, drum_radius_mm=drum_radius, axis_distance_mm=axis_distance,
        skew_deg=skew, slope_is=slope_is.value,
    )  # fmt: skip
    timing = correction.Timing.checked(
        first_mark=first_mark, start=start, paper_speed_mm_min=paper_speed, mark_interval_s=mark_interval,
        mark_style=mark_style.value, mark_length_s=mark_length, mark_offset_mm=mark_offset, parallax_mm=parallax,
        clock_correction_s=clock_correction, clock_drift_s_day=clock_drift, delta_s=delta,
        speed_error_percent=speed_error,
    )  # fmt: skip
    sensor = Sensor.checked(channel=channel, azimuth_deg=azimuth, polarity=polarity.value)
    headers = Headers(station_from(site).changed(code=station, network=network), event_from(origin), sensor)
    constants = parse_instrument(instrument) if instrument else None
    rest = common.numbers(rest_line, "--rest-line", "X1,Y1,X2,Y2") if rest_line else None
    line = correction.DrumLine(
        Curve(read_points(curve)),
        tuple((x, y) for x, y in read_points(marks).tolist()) if marks else (),
        ((rest[0], rest[1]), (rest[2], rest[3])) if rest else None,
        tuple((x, y) for x, y in (common.numbers(text, "--slip", "X,Y") for text in slip or ())),
    )

    result: dict[str, Any] = {}
    with about(f"{curve} and {marks}" if marks else curve):
        if find_length or find_shift:
            estimate = correction.estimate_arm([line], frame, geometry, keep_length=not find_length)
            found = estimate.applied_to(geometry)
            geometry = found if find_shift else found.changed(arm_shift_mm=geometry.arm_shift_mm, skew_deg=skew)
            result["arm_length_error_mm"] = estimate.arm_length_error_mm if find_length else None
            result["arm_shift_error_mm"] = estimate.arm_shift_error_mm if find_shift else None
        corrected = correction.correct([line], frame, geometry, timing, reverse=polarity == "reversed")
    waveform, response = corrected.waveform, constants.response() if constants else None
    if ground and response:
        low, high = common.numbers(band, "--band", "LOW,HIGH") if band else (None, None)
        waveform = remove_response(waveform, response, low_hz=low, high_hz=high)
    settings = {"frame": frame, "geometry": geometry, "timing": timing, "instrument": constants}
    provenance = {
        "curve": {"file": curve.name, "fingerprint": fingerprint(curve)},
        **{name: value.model_dump(mode="json") for name, value in settings.items() if value},
        "lines": [{"marks_px": line.marks_px, "rest_line_px": line.rest_line_px, "slips_px": line.slips_px}],
    }
    exported = export_waveform(output, waveform, headers, response, provenance)
    has_arm = geometry.arm_length_mm is not None
    summary = {
        "files": [str(file) for file in exported.files],
        "start": waveform.start.isoformat(timespec="milliseconds"),
        "samples": len(waveform.samples),
        "delta_s": waveform.delta_s,
        "arm_length_mm": geometry.arm_length_mm,
        "arm_shift_mm": geometry.arm_shift_mm if has_arm else None,
        "pivot": geometry.pivot if has_arm else None,
        **result,
        "mended_points": corrected.mended_points,
        "filled_gaps": len(waveform.gaps),
    }
    common.report(summary, as_json, exported.warnings)
