"""`smoketrace spectrum`."""

import math
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about
from seismo_core.notices import merged
from smoketrace.cli import common, source_options
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.formats.waveforms.reading import Channel


class PhaseName(StrEnum):
    P = "P"
    S = "S"


def spectrum(
    waveforms: Annotated[
        list[Path],
        typer.Argument(metavar="WAVEFORM...", help="One station's components, in any format that ObsPy reads."),
    ],
    phase: Annotated[PhaseName, typer.Option(case_sensitive=False, help="The wave in the window.")],
    window: Annotated[str, typer.Option(metavar="START,END", help="The window, in s after the first sample.")],
    distance_km: Annotated[float, typer.Option(metavar="KM", help="The distance from the source to the station.")],
    instrument: source_options.InstrumentSpec = None,
    inventories: source_options.Inventories = None,
    velocity_km_s: Annotated[
        float | None,
        typer.Option(metavar="V", help="The phase's velocity at the source. The other follows as Vp = √3 Vs."),
    ] = None,
    spreading: source_options.SpreadingLaw = None,
    t_star: source_options.TStar = None,
    band: source_options.Band = None,
    leave_out: Annotated[
        str | None, typer.Option(metavar="LOW,HIGH", help="A band within the fitted band that is left out.")
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            metavar="START,END", help="The noise window. Default: the quietest stretch before the signal window."
        ),
    ] = None,
    select: Annotated[str, typer.Option(metavar="PATTERN", help="The channels to take, like 'CL.PYR.*'.")] = "*",
    speed_error: Annotated[
        float | None, typer.Option(metavar="PERCENT", min=0, max=30, help="The uncertainty of the paper speed.")
    ] = None,
    assignments: source_options.Assignments = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Fit a Brune spectrum to one window: moment, Mw, radius and stress drop, with 90 % intervals.

    Several components are combined. A value that the usable band does not show is null.
    """
    from seismo_core.earth import Ray
    from seismo_core.magnitudes.settings import MagnitudeSettings
    from seismo_core.spectra import Component, displacement_spectrum, measure_source
    from seismo_core.spectra.windows import quietest_before
    from seismo_core.study.magnitudes import tables

    if not 0 < distance_km <= 20040:
        raise InputError(f"--distance-km cannot be {distance_km:g}: it must be above 0 and within the earth.")
    speeds = {}
    if velocity_km_s is not None:
        vs = velocity_km_s / (math.sqrt(3) if phase == "P" else 1)
        speeds = {"vp_km_s": vs * math.sqrt(3), "vs_km_s": vs}
    magnitude_settings = source_options.adjusted(MagnitudeSettings(), spreading, t_star, band, assignments, **speeds)
    start, end = common.numbers(window, "--window", "START,END")
    left_out = common.numbers(leave_out, "--leave-out", "LOW,HIGH") if leave_out else None
    channels = _channels(run, waveforms, select, instrument, inventories)
    first = channels[0].waveform
    with about(", ".join(map(str, waveforms))):
        quiet = common.numbers(noise, "--noise", "START,END") if noise else quietest_before(first, (start, end))
        components = []
        for channel in channels:
            late = (channel.waveform.start - first.start).total_seconds()
            waveform = (
                channel.waveform if speed_error is None else replace(channel.waveform, speed_error=speed_error / 100)
            )
            spans = (start - late, end - late), (quiet[0] - late, quiet[1] - late) if quiet else None
            name = channel.code if len(channels) > 1 else ""
            direction = channel.headers.sensor.direction_deg
            components.append(Component(waveform, channel.instrument, *spans, name, direction))
        made = displacement_spectrum(components, magnitude_settings.processing)
        source = measure_source(
            made,
            "P" if phase == "P" else "S",
            Ray(distance_km),
            magnitude_settings.fitting,
            magnitude_settings.medium,
            left_out_hz=(left_out[0], left_out[1]) if left_out else None,
        )
    warnings = merged([*(note for found in channels for note in found.waveform.warnings), *source.warnings])
    if as_json:
        result: dict[str, Any] = {}
        for name in tables.LABELS:
            result |= tables.with_bounds(name, getattr(source, name))
        result |= {"mw_at_least": source.mw_at_least, "band_hz": source.band_hz, "usable_band_hz": made.usable_hz}
        result |= {name: getattr(source, name) for name in tables.OF_THE_FIT}
        result |= {"clipped": made.clipped, "assumptions": source.assumptions, "warnings": warnings}
        run.report(result, True, warnings)
        return
    listing = tables.source_listing(source)
    run.warn(warnings)
    common.print_table(listing.columns, listing.rows)
    typer.echo("\n".join(["", "Fitted from {:.3g} to {:.3g} Hz.".format(*source.band_hz), *source.assumptions]))


def _channels(
    run: Run, paths: list[Path], select: str, instrument: str | None, inventories: list[Path] | None
) -> list["Channel"]:
    from fnmatch import fnmatch

    from seismo_core.formats.instruments.inventory import Inventory
    from seismo_core.formats.instruments.spec import parse_instrument
    from seismo_core.sites.site import at_right_angles
    from seismo_core.study.importing import with_companion

    if instrument and inventories:
        raise InputError("Give --instrument or --inventory, not both.")
    found = [
        (path, channel) for path in paths for channel in run.read(path, "waveform") if fnmatch(channel.code, select)
    ]
    codes = [channel.code for _, channel in found]
    if len({code.rpartition(".")[0] for code in codes}) != 1 or len(codes) > 3:
        listed = ", ".join(codes[:6]) + (", ..." if len(codes) > 6 else "")
        raise InputError(
            f"{paths[0]}: take up to three components of one station with --select; it gives {listed or 'none'}."
        )
    constants = parse_instrument(instrument, found[0][1].waveform.start, files=run.files) if instrument else None
    inventory = Inventory([run.files.open(path) for path in inventories or ()])
    channels = []
    for path, channel in found:
        with about(path):
            if constants:
                channel = channel.with_instrument(constants)
            else:
                channel = inventory.completed(channel) if inventories else with_companion(channel, path, run.files)
            if channel.instrument.kind == "unknown":
                raise InputError("the instrument is not known. Give --instrument or --inventory.")
        channels.append(channel)
    if not at_right_angles([channel.headers.sensor.direction_deg for channel in channels]):
        raise InputError(
            f"{', '.join(codes)} are not known to be perpendicular, so they cannot be combined. Use --select."
        )
    return channels
