"""`smoketrace batch`."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice
from seismo_core.words import listed
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.outputs import Overwrite
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.archive import SheetOutcome


class Format(StrEnum):
    sac = "sac"
    mseed = "mseed"


def batch(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder of scans. They may be in subfolders.")],
    metadata: Annotated[
        Path | None, option("CSV", "The table with a row for each sheet. Default: FOLDER/metadata.csv.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder for the results. Default: FOLDER/digitized.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, metavar="N", help="The number of processes. Default: one for each core."),
    ] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this dask.distributed cluster instead.")] = None,
    waveforms: Annotated[Format, typer.Option("--format", help="The file format of the waveforms.")] = Format.sac,
    overwrite: Overwrite = False,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Digitize every sheet of a folder. If it is stopped, the same command goes on where it left off."""
    from seismo_core.archive import digitize_folder
    from seismo_core.archive.outcomes import SUMMARY

    if workers and scheduler:
        raise InputError("--workers is for this machine; a cluster has its own.")

    def tell(outcome: "SheetOutcome", ended: int, count: int) -> None:
        traced = outcome.state != "failed" and not outcome.protected
        how = f"{outcome.flagged_percent:g} % flagged" if traced else outcome.remarks
        typer.echo(f"{ended} of {count}: {outcome.sheet}: {outcome.state}. {how}", err=True)

    output = output or folder / "digitized"
    with common.progress_bar("Sheets") as progress:
        outcomes = digitize_folder(
            folder,
            run.files.open(metadata or folder / "metadata.csv"),
            output,
            workers=workers,
            scheduler=scheduler,
            waveform_suffix=f".{waveforms.value}",
            overwrite=overwrite,
            progress=progress,
            watch=tell,
        )
    counts: Counter[str] = Counter(outcome.state for outcome in outcomes)
    if counts["failed"] == len(outcomes):
        raise InputError(f"No sheet could be digitized; {output / SUMMARY} gives each cause.")
    result = {
        "sheets": len(outcomes),
        **{state: counts[state] for state in ("done", "untimed", "failed")},
        "summary": str(output / SUMMARY),
    }
    warnings = (
        [Notice("sheets-failed", f"{counts['failed']} failed; the summary gives the causes.", "error")]
        if counts["failed"]
        else []
    )
    if protected := [outcome.sheet for outcome in outcomes if outcome.protected]:
        text = (
            f"These sheets were not traced again, since their studies have been edited: {listed(protected)}. "
            "Give --overwrite to replace those studies."
        )
        warnings.append(Notice("sheets-protected", text))
    run.report(result, as_json, warnings)
