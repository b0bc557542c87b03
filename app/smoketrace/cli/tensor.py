"""`smoketrace tensor`."""

from enum import StrEnum
from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated, Any

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common, sizing_options
from smoketrace.cli.common import option


class Kind(StrEnum):
    deviatoric = "deviatoric"
    full = "full"
    dc = "dc"


def tensor(
    files: Annotated[
        list[Path], typer.Argument(metavar="WAVEFORM...", help="Waveforms; or a study, or a QuakeML origin too.")
    ],
    inventories: sizing_options.Inventories = None,
    origin: Annotated[str | None, option("UTC,LAT,LON", "The event's origin.")] = None,
    model: Annotated[str | None, option("NAME|FILE", "A shipped model's name or a table; ak135 unless given.")] = None,
    depths: Annotated[str | None, option("LIST", "In km, like 8,10,12 or 4:40:2, which is the default.")] = None,
    band: Annotated[str | None, option("LOW,HIGH", "In Hz; 0.02,0.05 unless given.")] = None,
    kind: Annotated[Kind | None, typer.Option(help="Deviatoric unless given.")] = None,
    max_shift: Annotated[float | None, option("S", "The largest time shift; 0.15 of a period unless given.")] = None,
    compare: Annotated[str | None, option("STRIKE/DIP/RAKE", "Give the Kagan angle to this mechanism.")] = None,
    flip: Annotated[list[str] | None, option("PATTERN", "Records to reverse, like 'DBN*'.")] = None,
    drop: Annotated[list[str] | None, option("PATTERN", "Records to leave out, like '* BHZ'.")] = None,
    instrument: sizing_options.InstrumentSpec = None,
    event: Annotated[str | None, option("NAME", "Which event of a study.")] = None,
    assignments: sizing_options.Assignments = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="QuakeML (.xml), .cmt, .meca or a report (.html).")
    ] = None,
    as_json: common.AsJson = False,
) -> None:
    """Invert any mix of components for a moment tensor, at each of several depths."""
    from seismo_core.formats.models import read_model
    from seismo_core.study import export_tensor, invert_event
    from seismo_core.study.names import event_name, record_name, station_name
    from seismo_core.study.tensors import tables
    from smoketrace.cli.studies import study_from

    if output:
        common.refuse_overwriting(output, *files, *(inventories or ()))
    study, warnings = study_from(files, inventories, origin, instrument)
    names = {key: event_name(key, known) for key, known in study.events.items()}
    keys = [key for key, name in names.items() if event in (None, key, name) and study.stations_of(key)]
    if len(keys) != 1:
        raise InputError(
            f"Choose one event with records, by --event; there are: {', '.join(names.values()) or 'none'}."
        )
    if study.events[keys[0]].time is None or study.events[keys[0]].position is None:
        raise InputError("The origin is not known. Give --origin=UTC,LAT,LON.")
    inverting = study.inverting(keys[0])
    values: dict[str, Any] = {
        "depths": depths,
        "kind": kind and kind.value,
        "most_shift_s": max_shift,
        "published": compare,
    }
    if band:
        values["low_hz"], values["high_hz"] = common.numbers(band, "--band", "LOW,HIGH")
    settings = sizing_options.settled(inverting.settings, assignments, **values)
    inverting = inverting.changed(settings=settings, model=read_model(model) if model else inverting.model)
    labels = {
        key: f"{station_name(one.station, study.stations[one.station])} {record_name(key, study)}"
        for key, one in study.records.items()
    }
    for patterns, change in ((flip, {"flipped": True}), (drop, {"used": False})):
        for pattern in patterns or ():
            if not (matches := [key for key, label in labels.items() if fnmatch(label, pattern)]):
                raise InputError(f"No record matches {pattern!r}; they are named like {next(iter(labels.values()))!r}.")
            for key in matches:
                inverting = inverting.with_record(key, **change)
    study = study.put("tensors", keys[0], inverting)
    with common.progress_bar("Green's functions") as progress:
        result = invert_event(study, keys[0], progress)
    if (solution := result.solution) is None:
        raise InputError(result.problem.replace("in the Correct tab", "with --inventory"))
    warnings += [f"{result.names[key]} is left out. {cause}" for key, cause in result.unusable.items()]
    warnings += export_tensor(study, result, output) if output else []
    common.warn(dict.fromkeys([*warnings, *tables.verdict(solution), *result.warnings]))
    if as_json:
        common.report(tables.plain_solution(result, solution), True)
        return
    common.print_listings(
        tables.solution_listing(solution), tables.depth_listing(solution), tables.record_listing(result)
    )
