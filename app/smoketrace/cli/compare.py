"""`smoketrace compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice
from smoketrace.cli import common, source_options
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study import Study


@writes_files(request=None, output=None)
def compare(
    files: Annotated[list[Path], typer.Argument(metavar="WAVEFORM...", help="The old records, or a study.")],
    origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The old earthquake's origin.")] = None,
    instrument: source_options.InstrumentSpec = None,
    modern: Annotated[
        list[Path] | None,
        option("FILE", "A modern record, in counts or of ground displacement. Repeat it, or give a pattern in quotes."),
    ] = None,
    modern_origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The modern earthquake's origin.")] = None,
    modern_mw: Annotated[float | None, option("M", "The modern earthquake's Mw.")] = None,
    inventories: source_options.Inventories = None,
    event: Annotated[str | None, option("NAME", "The old event. Default: the study's earliest event.")] = None,
    request: Annotated[
        Path | None, option("CSV", "Write a list of the records to request for a suggested earthquake.")
    ] = None,
    suggestion: Annotated[int, option("N", "Which of the suggested earthquakes --request is for.")] = 1,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A table (.csv), or a figure (.pdf, .svg or .png).")
    ] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Give Mw against a modern earthquake at the same place. Without modern records, suggest such earthquakes."""
    from seismo_core.memo import Memo
    from seismo_core.study.magnitudes import comparison
    from seismo_core.study.magnitudes.tables import with_bounds
    from smoketrace.cli.studies import events_named, study_from

    study = study_from(run, files, None, origin, instrument)
    key = min(events_named(study, event), key=lambda each: str(study.events[each].time))
    if not modern and (modern_origin or modern_mw is not None or inventories):
        raise InputError("Name the modern records with --modern.")
    with common.progress_bar("Comparing") as progress:
        found = comparison.compare_event(study, key, progress)
        result = found.result
        if modern:
            other = _modern_study(run, modern, inventories, modern_origin, modern_mw)
            other, taken = comparison.with_listed_origin(other, next(iter(other.events)), study.events[key].position)
            run.warn(taken)
            if not all(each.time and each.position for each in other.events.values()):
                raise InputError("Give --modern-origin, since the Global CMT table has no such earthquake here.")
            result = comparison.compare_studies(study, key, other, next(iter(other.events)), progress, Memo())
    if request:
        if not 1 <= suggestion <= len(found.suggested):
            raise InputError(
                f"There is no suggestion {suggestion}. The Global CMT table has {len(found.suggested)} here."
            )
        comparison.write_request(study, key, found.suggested[suggestion - 1], request)
    if result.mw is None and not result.pairs and result.notices[0].code != "no-modern-event":
        raise InputError(result.notices[0])
    if output and output.suffix.lower() == ".csv":
        comparison.export_comparison(result, output)
    elif output:
        from seismo_core.figures import save_figure
        from seismo_core.figures.modern import plot_comparison

        save_figure(plot_comparison(result), output)
    run.warn(result.notices)
    suggested = comparison.suggestion_listing(found.suggested)
    if as_json:
        pairs = list(map(comparison.plain_pair, result.pairs))
        events = [
            {"time": each.time.isoformat(), "latitude": each.latitude, "longitude": each.longitude, "mw": each.mw}
            for each in found.suggested
        ]
        run.report({**with_bounds("mw", result.mw), "pairs": pairs, "suggested": events}, True)
    elif result.pairs:
        typer.echo(comparison.headline(result) + "\n")
        listing = comparison.pair_listing(result.pairs)
        marks = ["yes" if pair.included else "no" for pair in result.pairs]
        common.print_table(
            ("Used", *listing.columns), [[mark, *row] for mark, row in zip(marks, listing.rows, strict=True)]
        )
    else:
        common.print_table(("N", *suggested.columns), [[n, *row] for n, row in enumerate(suggested.rows, 1)])


def _modern_study(
    run: Run, files: list[Path], inventories: list[Path] | None, origin: str | None, mw: float | None
) -> "Study":
    from seismo_core.formats.file_choices import TextWaveformSettings
    from seismo_core.study.records.processing import channel_of, with_unit
    from smoketrace.cli.studies import study_from

    study = study_from(run, files, inventories, origin, None)
    if len(study.events) != 1:
        raise InputError(f"The modern records must be of one earthquake, and these are of {len(study.events)}.")
    for key, record in study.records.items():
        if record.digital and record.instrument.kind == "unknown":
            if abs(channel_of(record.digital).waveform.samples).max() >= 1:
                text = f"{record.digital.path.name} has no response. Give --inventory, or a SAC file of displacement."
                raise InputError(text, code="no-instrument")
            study = study.put("records", key, with_unit(record, TextWaveformSettings(unit="m")))
            text = "The file states no unit. Its values are too small for counts, so they are taken as metres."
            run.warn([Notice("unit-assumed", text).about(record.digital.path.name)])
    (event,) = study.events
    return (
        study
        if mw is None
        else study.put("magnitudes", event, study.magnitude_settings(event).changed(published_mw=mw))
    )
