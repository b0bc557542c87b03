"""`smoketrace export`."""

from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError, part_of
from seismo_core.write_guard import WouldReplace
from smoketrace.cli import common, source_options
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run


@writes_files(output=None)
def export(
    files: Annotated[list[Path], typer.Argument(metavar="STUDY", help="A study; or waveforms and their metadata.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FOLDER", help="The folder to write into. It is created if necessary."),
    ],
    event: Annotated[
        str | None, option("NAME", "The event to export. Default: every event, each in a subfolder.")
    ] = None,
    tensor: Annotated[
        bool | None,
        typer.Option(
            "--tensor/--no-tensor", help="Include the moment tensor. Default: only if the study has settings for it."
        ),
    ] = None,
    figures: Annotated[str, option("FORMATS", "Any of pdf, svg and png, with commas; or none.")] = "pdf",
    dpi: Annotated[float, option("N", "The resolution of PNG figures, and of scans within PDF and SVG figures.")] = 300,
    origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The event's origin.")] = None,
    instrument: source_options.InstrumentSpec = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Write an event's records as SAC with their responses, its QuakeML, its report, and its figures and tables."""
    from seismo_core.study import export_event
    from seismo_core.study.reports.event_export import folder_name
    from smoketrace.cli.studies import events_named, study_from

    study = study_from(run, files, None, origin, instrument)
    keys = events_named(study, event)
    formats = [kind for word in figures.lower().split(",") if (kind := word.strip()) != "none"]
    written = list[Path]()
    names = [folder_name(study, key) for key in keys]
    with common.progress_bar("Exporting") as progress:
        for number, (key, name) in enumerate(zip(keys, names, strict=True)):
            folder = output if len(keys) == 1 else output / (name if names.count(name) == 1 else f"{name}-{key}")
            try:
                exported = export_event(study, key, folder, part_of(progress, number, len(keys)), tensor, formats, dpi)
            except InputError as error:
                if isinstance(error, WouldReplace) or len(keys) == 1 or (number == len(keys) - 1 and not written):
                    raise
                run.warn([error.notice.about(name)])
            else:
                written += exported.files
                run.warn(exported.warnings)
    listed = [str(path) for path in written] if as_json else len(written)
    run.report({"folder": str(output), "files": listed}, as_json)
