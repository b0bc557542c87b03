"""Writing magnitudes in the format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.magnitudes.event import EventSize
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.magnitudes.tables import plain_rows

KINDS = {".html": "Report with figures", ".csv": "Table", ".xml": "QuakeML"}


def export_sizes(study: Study, sizes: Sequence[EventSize], path: str | Path, progress: Progress = no_progress) -> None:
    """Write the magnitudes of one or more events as a report, a table or QuakeML.

    Parameters
    ----------
    study : Study
        The study from which the magnitudes were found.
    sizes : sequence of EventSize
        The results of `size_event`.
    path : str or Path
        The file to write. Its ending selects a self-contained report (`.html`), a table (`.csv`) or QuakeML (`.xml`).
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Raises
    ------
    InputError
        If there are no records or readings, if the ending is unknown, or if the file cannot be written.
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    if not any(size.rows or (suffix == ".html" and size.event in study.locations) for size in sizes):
        raise InputError("There are no records or readings to report.")
    if suffix == ".csv":
        rows = [{"event": event_name(s.event, study.events[s.event]), **row} for s in sizes for row in plain_rows(s)]
        write_csv(path, [list(rows[0]), *(list(row.values()) for row in rows)])
    elif suffix == ".xml":
        from seismo_core.study.reports.quakeml import encode_quakeml  # ObsPy and matplotlib are slow to import

        write_files({path: encode_quakeml(study, sizes)})
    elif suffix == ".html":
        from seismo_core.study.reports.report import encode_report

        write_files({path: encode_report(study, sizes, progress)})
    else:
        raise InputError(f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}.")
