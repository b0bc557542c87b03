"""Handing a folder's sheets to workers, and keeping the summary up to date."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from seismo_core.archive.jobs import Job, read_jobs
from seismo_core.archive.outcomes import METADATA, SUMMARY, SheetOutcome, as_reviewed, worst_first, write_summary
from seismo_core.archive.worker import finished
from seismo_core.archive.workers import Cluster, Processes, Workers
from seismo_core.basics import InputError, Progress, cores, no_progress
from seismo_core.files import make_folder

_DIED = (
    "Its worker died twice. The sheet may need more memory than there is, or a cluster's workers may lack Smoketrace."
)


def digitize_folder(
    folder: str | Path,
    metadata: str | Path,
    output: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    waveform_suffix: str = ".sac",
    progress: Progress = no_progress,
    watch: Callable[[SheetOutcome, int, int], object] | None = None,
) -> list[SheetOutcome]:
    """Trace every sheet that the table names, and return the outcomes, the worst first.

    Sheets that an earlier run finished are passed over; those that failed are tried again. `watch` is told each new
    outcome, how many have ended, and how many there are. A script that calls this needs `if __name__ == "__main__"`.
    """
    folder, metadata, output = (Path(given).resolve() for given in (folder, metadata, output))
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    if output == folder or metadata in (output / SUMMARY, output / METADATA):
        raise InputError("The output needs a folder of its own, apart from the scans and their table.")
    jobs, refused = read_jobs(folder, metadata, output, waveform_suffix)
    outcomes = [SheetOutcome(sheet=name, state="failed", remarks=cause) for name, cause in refused.items()]
    waiting = deque[Job]()
    died = set[str]()
    in_progress = 0
    for job in jobs:
        progress((len(outcomes) - len(refused)) / len(jobs))
        if before := finished(job):
            outcomes.append(before)
        else:
            waiting.append(job)
    pool: Workers = Cluster(scheduler) if scheduler else Processes(workers or cores())
    with closing(pool):
        make_folder(output)
        due = 0.0
        try:
            while waiting or in_progress:
                progress((len(outcomes) - len(refused)) / len(jobs))
                while waiting and pool.start(waiting[0], alone=waiting[0].sheet in died):
                    waiting.popleft()
                    in_progress += 1
                for job, outcome in pool.collect():
                    in_progress -= 1
                    if outcome is None and job.sheet not in died:
                        died.add(job.sheet)
                        waiting.append(job)
                        continue
                    outcomes.append(outcome or SheetOutcome(sheet=job.sheet, state="failed", remarks=_DIED))
                    if watch:
                        watch(outcomes[-1], len(outcomes) - len(refused), len(jobs))
                    if (now := time.monotonic()) > due:  # review can begin meanwhile
                        with suppress(InputError):  # a spreadsheet may have it open
                            write_summary(output, as_reviewed(output, outcomes))
                        due = now + 50 * (time.monotonic() - now)
        finally:
            if outcomes:
                write_summary(output, as_reviewed(output, outcomes))
    return worst_first(outcomes)
