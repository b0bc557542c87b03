"""Everything about one event, in one folder."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from seismo_core.basics import InputError, Progress, no_progress, part_between
from seismo_core.files import make_folder, portable_name, write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.formats.waveforms.sac_headers import plain_code
from seismo_core.formats.waveforms.writing import Exported
from seismo_core.memo import Memo
from seismo_core.notices import Notice, merged
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name, record_name, station_name
from seismo_core.study.location.run import locate_event
from seismo_core.study.magnitudes.run import size_event
from seismo_core.study.magnitudes.tables import plain_rows
from seismo_core.study.records.processing import export_record
from seismo_core.study.results.run import as_preferred
from seismo_core.study.tensor.run import invert_event
from seismo_core.write_guard import protecting


def folder_name(study: Study, event: str) -> str:
    return portable_name(
        "-".join(filter(None, (plain_code(word, 30) for word in event_name(event, study.events[event]).split())))
        or event
    )


def export_event(
    study: Study,
    event: str,
    folder: str | Path,
    progress: Progress = no_progress,
    tensor: bool | None = None,
    figure_formats: Sequence[str] = ("pdf",),
    dpi: float = 300,
) -> Exported:
    """Write an event's waveforms, results, figures, tables and report into one folder.

    The folder gets each record as SAC with its response, `event.xml` (QuakeML), `magnitudes.csv` and `report.html`.
    `figures/` gets the figures with their numbers and captions, and `tables/` gets the tables as CSV and LaTeX.

    The location is included if the event has readings. A preferred result is computed again with its own settings, and
    all kept and published results are listed. No file is written until all files are ready.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    event : str
        The event's key in `study.events`.
    folder : str or Path
        The folder to write into. It is created if necessary.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.
    tensor : bool, optional
        Whether to include the moment tensor. By default it is included if the event has its own tensor settings.
    figure_formats : sequence of {"pdf", "svg", "png"}, optional
        The formats in which each figure is written.
    dpi : float, optional
        The resolution of raster images, in dots per inch.

    Returns
    -------
    Exported
        `files` has the paths that were written. `warnings` has the notices, which also name anything that could not be
        made.

    Raises
    ------
    InputError
        If there is no such event, if it has nothing to export, if a figure format or `dpi` is not allowed, or if the
        files cannot be written.
    """
    from seismo_core.figures.saving import check_format
    from seismo_core.study.reports.event_drawings import event_figures
    from seismo_core.study.reports.paper_files import paper_files
    from seismo_core.study.reports.paper_tables import paper_tables
    from seismo_core.study.reports.quakeml import encoded
    from seismo_core.study.reports.report import Findings, encode_findings
    from seismo_core.study.reports.whole_event import whole_event  # ObsPy and matplotlib are slow to import

    for kind in figure_formats:
        check_format(kind, dpi)
    folder = Path(folder)
    memo = Memo()
    warnings = list[Notice]()
    if tensor:
        study = study.put("tensors", event, study.tensor_settings(event))
    studies = {}
    for kind in ("magnitude", "location", "tensor"):
        studies[kind], notices = as_preferred(study, event, kind)
        warnings += notices
    size = size_event(studies["magnitude"], event, part_between(progress, 0, 0.3), memo)
    if not size.rows and event not in study.locations and not study.results_of(event):
        raise InputError("The event has no records or readings to export.")
    with_tensor = tensor is not False and event in studies["tensor"].tensors and bool(study.stations_of(event))
    inverted = invert_event(studies["tensor"], event, part_between(progress, 0.3, 0.5), memo) if with_tensor else None
    located = locate_event(studies["location"], event) if event in studies["location"].locations else None
    with tempfile.TemporaryDirectory() as scratch:
        for key, name in _file_names(study, event):
            try:
                warnings += [
                    notice.about(name) for notice in export_record(study, key, Path(scratch) / f"{name}.sac").warnings
                ]
            except InputError as error:
                warnings.append(error.notice.changed(text=f"It is not written. {error}").about(name))
        if rows := plain_rows(size):
            write_csv(Path(scratch) / "magnitudes.csv", [list(rows[0]), *(list(row.values()) for row in rows)])
        files = {folder / path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
    try:
        files[folder / "event.xml"] = encoded([whole_event(studies, size, located, inverted)])
    except InputError as error:
        warnings.append(Notice("not-written", f"event.xml is not written. {error}", "error"))
    drawings = event_figures(studies["magnitude"], event, size, located, inverted, memo)
    tables = paper_tables(studies["magnitude"], size, located, inverted)
    for_paper, notices = paper_files(drawings, tables, figure_formats, dpi, part_between(progress, 0.5, 0.75))
    files |= {folder / path: content for path, content in for_paper.items()}
    warnings += notices
    findings = Findings(size, located, inverted, drawings, studies["location"], studies["tensor"])
    files[folder / "report.html"] = encode_findings(studies["magnitude"], [findings], part_between(progress, 0.75, 1))
    for each in dict.fromkeys([folder, *(path.parent for path in files)]):
        make_folder(each)
    with protecting(study.paths):
        write_files(files)
    return Exported(tuple(files), tuple(merged(warnings)))


def _file_names(study: Study, event: str) -> Iterator[tuple[str, str]]:
    """Give each record a plain file name that is unique even on a file system that ignores letter case."""
    taken: set[str] = set()
    for key, record in study.records.items():
        if record.event == event:
            names = (station_name(record.station, study.stations[record.station]), record_name(key, study))
            stem = name = portable_name(".".join(plain_code(part, 40) or key for part in names))
            while name.casefold() in taken:
                name = f"{stem}-{len(taken) + 1}" if name == stem else f"{name}x"
            taken.add(name.casefold())
            yield key, name
