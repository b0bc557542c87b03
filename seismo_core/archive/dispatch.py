"""Handing a folder's sheets to workers, and keeping the summary up to date."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from seismo_core.archive.jobs import Job, read_jobs
from seismo_core.archive.outcomes import (
    METADATA,
    SUMMARY,
    SheetOutcome,
    as_reviewed,
    check_summary,
    reviewed_in,
    set_reviewed,
    worst_first,
    write_summary,
)
from seismo_core.archive.worker import finished
from seismo_core.archive.workers import Cluster, Processes, Workers
from seismo_core.basics import InputError, Progress, cores, no_progress
from seismo_core.files import make_folder
from seismo_core.formats.input_file import InputFile, as_input
from seismo_core.write_guard import Guard, current_guard, guarding

_DIED = (
    "Its worker died twice. The sheet may need more memory than there is, or a cluster's workers may lack Smoketrace."
)
_WORK_PER_SUMMARY = 50
"""The summary is rewritten after this many times its own writing time, so it costs a batch at most 2 %."""


def digitize_folder(
    folder: str | Path,
    metadata: str | Path | InputFile,
    output: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    waveform_suffix: str = ".sac",
    overwrite: bool = False,
    progress: Progress = no_progress,
    watch: Callable[[SheetOutcome, int, int], object] | None = None,
) -> list[SheetOutcome]:
    """Trace every scanned sheet that a table names, and write a study and a waveform for each.

    Sheets that an earlier run finished are skipped, and sheets that failed are tried again. A script must call this
    function under ``if __name__ == "__main__":``, because the worker processes import the script.

    Parameters
    ----------
    folder : str or Path
        The folder of the scans.
    metadata : str, Path or InputFile
        The table, with a row for each sheet. Its column `file` has the scan's path relative to `folder`.
    output : str or Path
        The folder for the results and `summary.csv`. It is created if necessary, and must not be `folder`.
    workers : int, optional
        The number of worker processes. The default is one for each core.
    scheduler : str, optional
        The address of a dask.distributed scheduler. If it is given, that cluster is used instead of local processes.
    waveform_suffix : str, optional
        The ending of the waveform files, which selects their format.
    overwrite : bool, optional
        Whether the results may replace a study that someone has edited, or a file of another kind.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.
    watch : callable, optional
        It is called as ``watch(outcome, ended, total)`` with each new `SheetOutcome`, the number of sheets that have
        ended, and the number of all sheets.

    Returns
    -------
    list of SheetOutcome
        The outcomes, with the worst first. A sheet that cannot be traced has the state "failed" and raises no error.

    Raises
    ------
    InputError
        If `folder` is not a folder, if the table cannot be read, or if `output` cannot be used.
    """
    table = as_input(metadata)
    folder, metadata, output = (Path(given).resolve() for given in (folder, table.path, output))
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    if output == folder or metadata in (output / SUMMARY, output / METADATA):
        raise InputError("The output needs a folder of its own, apart from the scans and their table.")
    jobs, refused = read_jobs(folder, table, output, waveform_suffix)
    guard = Guard({metadata}, permitted=current_guard().permitted, overwrite=overwrite)
    with guarding(guard):
        check_summary(output)
    outcomes = [SheetOutcome(sheet=name, state="failed", remarks=cause) for name, cause in refused.items()]

    def report_progress() -> None:
        progress((len(outcomes) - len(refused)) / len(jobs))

    waiting = []
    for job in (replace(job, overwrite=overwrite) for job in jobs):
        report_progress()
        if before := finished(job):
            outcomes.append(before)
        else:
            waiting.append(job)
    pool: Workers = Cluster(scheduler) if scheduler else Processes(workers or cores())
    with closing(pool), guarding(guard):
        make_folder(output)
        # Clear the review marks now, in case the batch is killed.
        for sheet in reviewed_in(output) & {job.sheet for job in waiting}:
            set_reviewed(output, sheet, False)
        due = 0.0
        try:
            for outcome in _outcomes(waiting, pool, report_progress):
                outcomes.append(outcome)
                # A review mark that was set meanwhile is for the earlier curves.
                if outcome.study and not outcome.protected:
                    set_reviewed(output, outcome.sheet, False)
                if watch:
                    watch(outcome, len(outcomes) - len(refused), len(jobs))
                if (now := time.monotonic()) > due:  # review can begin meanwhile
                    with suppress(InputError):  # a spreadsheet may have it open
                        write_summary(output, as_reviewed(output, outcomes))
                    due = now + _WORK_PER_SUMMARY * (time.monotonic() - now)
        finally:
            if outcomes:
                write_summary(output, as_reviewed(output, outcomes))
    return worst_first(outcomes)


def _outcomes(jobs: list[Job], pool: Workers, report_progress: Callable[[], None]) -> Iterator[SheetOutcome]:
    """Yield each job's outcome when it ends. A job whose worker dies is tried once more, in a process of its own."""
    waiting = deque(jobs)
    died = set[str]()
    in_progress = 0
    while waiting or in_progress:
        report_progress()
        while waiting and pool.start(waiting[0], alone=waiting[0].sheet in died):
            waiting.popleft()
            in_progress += 1
        for job, outcome in pool.collect():
            in_progress -= 1
            if outcome is None and job.sheet not in died:
                died.add(job.sheet)
                waiting.append(job)
            else:
                yield outcome or SheetOutcome(sheet=job.sheet, state="failed", remarks=_DIED)
