"""`smoketrace tensor`."""

from enum import StrEnum
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError
from seismo_core.notices import left_out
from smoketrace.cli import common, source_options
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.tensor.event.settings import EventTensorSettings


class Kind(StrEnum):
    deviatoric = "deviatoric"
    full = "full"
    dc = "dc"


class Method(StrEnum):
    auto = "auto"
    windows = "windows"
    waveforms = "waveforms"


def _adjusted(
    tensor_settings: "EventTensorSettings", assignments: list[str] | None, **options: Any
) -> "EventTensorSettings":
    """A value goes to each of the two methods that has such a setting."""
    values = {name: value for name, value in options.items() if value is not None}
    values |= source_options.assigned(assignments, tensor_settings.settings)
    tensor_settings = tensor_settings.changed(method=values.pop("method", tensor_settings.method))
    parts = {"settings": tensor_settings.settings, "windows": tensor_settings.windows}
    source_options.refuse_unknown(values.keys() - {name for part in parts.values() for name in type(part).model_fields})
    for key, part in parts.items():
        given = {name: value for name, value in values.items() if name in type(part).model_fields}
        tensor_settings = tensor_settings.changed(**{key: part.changed(**given)})
    return tensor_settings


@writes_files(output=None)
def tensor(
    files: Annotated[
        list[Path], typer.Argument(metavar="WAVEFORM...", help="Waveforms; or a study, or a QuakeML origin too.")
    ],
    inventories: source_options.Inventories = None,
    origin: Annotated[str | None, option("UTC,LAT,LON", "The event's origin.")] = None,
    model: Annotated[str | None, option("NAME|FILE", "A shipped model's name or a table; ak135 unless given.")] = None,
    depths: Annotated[str | None, option("LIST", "In km, like 8,10,12 or 4:40:2.")] = None,
    band: Annotated[
        str | None, option("LOW,HIGH", "The frequency band, in Hz. Default: chosen by size and distance.")
    ] = None,
    longest_period: source_options.LongestPeriod = None,
    neighbours: Annotated[
        bool | None, typer.Option("--neighbours/--no-neighbours", help="Whether nearby earthquakes inform the fit.")
    ] = None,
    method: Annotated[Method | None, typer.Option(help="The method. Default: chosen by size and distance.")] = None,
    kind: Annotated[
        Kind | None, typer.Option(help="The kind of tensor, for whole waveforms. Default: deviatoric.")
    ] = None,
    max_shift: Annotated[
        float | None, option("S", "The largest time shift, for whole waveforms. Default: 0.15 of a period.")
    ] = None,
    compare: Annotated[str | None, option("STRIKE/DIP/RAKE", "Give the Kagan angle to this mechanism.")] = None,
    flip: Annotated[list[str] | None, option("PATTERN", "Records to reverse, like 'DBN*'.")] = None,
    drop: Annotated[list[str] | None, option("PATTERN", "Records to leave out, like '* BHZ'.")] = None,
    instrument: source_options.InstrumentSpec = None,
    event: Annotated[str | None, option("NAME", "Which event of a study.")] = None,
    assignments: source_options.Assignments = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="QuakeML (.xml), .cmt, .meca or a report (.html).")
    ] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Invert any mix of components for a moment tensor, at each of several depths."""
    from seismo_core.formats.reading import model_named
    from seismo_core.study import export_tensor, invert_event
    from seismo_core.study.document.names import event_name, record_name, station_name
    from seismo_core.study.tensor import tables
    from smoketrace.cli.studies import study_from

    study = study_from(run, files, inventories, origin, instrument)
    names = {key: event_name(key, known) for key, known in study.events.items()}
    keys = [key for key, name in names.items() if event in (None, key, name) and study.stations_of(key)]
    if len(keys) != 1:
        raise InputError(
            f"Choose one event with records, by --event; there are: {', '.join(names.values()) or 'none'}."
        )
    if study.events[keys[0]].time is None or study.events[keys[0]].position is None:
        raise InputError("The origin is not known. Give --origin=UTC,LAT,LON.")
    tensor_settings = study.tensor_settings(keys[0])
    values: dict[str, Any] = {
        "method": method and method.value,
        "depths": depths,
        "kind": kind and kind.value,
        "max_shift_s": max_shift,
        "published": compare,
        "neighbours": neighbours,
        "longest_period_s": longest_period,
    }
    if band:
        values["low_hz"], values["high_hz"] = common.numbers(band, "--band", "LOW,HIGH")
    if (
        values["method"] is None
        and tensor_settings.method == "auto"
        and (max_shift is not None or kind == Kind.deviatoric)
    ):
        values["method"] = "waveforms"
    tensor_settings = _adjusted(tensor_settings, assignments, **values)
    tensor_settings = tensor_settings.changed(model=model_named(model, run.files) if model else tensor_settings.model)
    labels = {
        key: f"{station_name(record.station, study.stations[record.station])} {record_name(key, study)}"
        for key, record in study.records.items()
    }
    for patterns, change in ((flip, {"flipped": True}), (drop, {"used": False})):
        for pattern in patterns or ():
            if not (matches := [key for key, label in labels.items() if fnmatch(label, pattern)]):
                raise InputError(f"No record matches {pattern!r}; they are named like {next(iter(labels.values()))!r}.")
            for key in matches:
                tensor_settings = tensor_settings.with_record(key, **change)
    study = study.put("tensors", keys[0], tensor_settings)
    with common.progress_bar("Inverting") as progress:
        result = invert_event(study, keys[0], progress)
    if (solution := result.solution) is None:
        raise InputError(result.problem)
    run.warn(left_out(result.names[key], cause) for key, cause in result.unusable.items())
    run.warn(export_tensor(study, result, output) if output else ())
    run.warn([*tables.verdict(solution), *result.warnings])
    if as_json:
        run.report(tables.plain_solution(result, solution), True)
        return
    typer.echo(f"{tables.method_text(result)}\n")
    waves = [tables.wave_listing(solution)] if solution.waves else []
    common.print_listings(
        tables.solution_listing(solution), tables.depth_listing(solution), tables.record_listing(result), *waves
    )
