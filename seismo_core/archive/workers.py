"""Where jobs run: in processes on this machine, or on a dask.distributed cluster."""

import multiprocessing
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Protocol

from seismo_core.archive.jobs import Job
from seismo_core.archive.outcomes import SheetOutcome
from seismo_core.archive.worker import work
from seismo_core.basics import InputError

_PATIENCE_S, _POLL_S, _CONNECT_S, _WITHOUT_WORKERS_S = 0.2, 0.1, 10, 120


class Workers(Protocol):
    def start(self, job: Job, alone: bool) -> bool:
        """False if there is no room. A job that is to be `alone` shares its process with no other."""

    def collect(self) -> list[tuple[Job, SheetOutcome | None]]:
        """Those that have ended, after a short wait. None is for one whose worker died."""

    def close(self) -> None: ...


def _serve(connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to deal with
    with suppress(EOFError, OSError):
        while True:
            connection.send(work(connection.recv()))


class Processes:
    """Each has its own pipe. In a shared pool, one that crashes takes all the others' jobs with it."""

    def __init__(self, count: int) -> None:
        self._count = min(count, 60) if sys.platform == "win32" else count  # Windows cannot wait on more pipes
        self._context = multiprocessing.get_context("spawn")
        self._processes: dict[Any, Any] = {}
        self._busy: dict[Any, Job] = {}

    def start(self, job: Job, alone: bool) -> bool:
        if len(self._busy) >= self._count:
            return False
        ours = next((worker for worker in self._processes if worker not in self._busy), None)
        if ours is None:
            ours, theirs = self._context.Pipe()
            process = self._context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            self._processes[ours] = process
            theirs.close()
        self._busy[ours] = job
        with suppress(OSError):  # if it has died, `collect` finds that
            ours.send(job)
        return True

    def collect(self) -> list[tuple[Job, SheetOutcome | None]]:
        ended: list[tuple[Job, SheetOutcome | None]] = []
        ready: list[Any] = wait(list(self._busy), _PATIENCE_S)
        for connection in ready:
            job = self._busy.pop(connection)
            try:
                ended.append((job, connection.recv()))
            except (EOFError, OSError):
                self._end(connection)
                ended.append((job, None))
        return ended

    def _end(self, connection: Any) -> None:
        process = self._processes.pop(connection)
        process.kill()
        process.join()
        connection.close()

    def close(self) -> None:
        for connection in list(self._processes):
            self._end(connection)


class Cluster:
    """Its workers must see the scans and the output folder under the same paths.

    Each job is tied to one worker. Left to itself, dask would hand a job that kills its worker to one after another.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A cluster needs dask. Install it from the source folder: pip install ".[cluster]"'
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(f"No dask scheduler answers at {address}.") from None
        self._busy: dict[Any, tuple[Job, str, bool]] = {}
        """Each job with its worker, and whether it is to be alone there."""
        self._threads: dict[str, int] = {}
        self._manned = time.monotonic()

    def start(self, job: Job, alone: bool) -> bool:
        free = dict(self._threads)
        for _, worker, whole in self._busy.values():
            free[worker] = 0 if whole else free.get(worker, 0) - 1
        room = [worker for worker, threads in self._threads.items() if free[worker] >= (threads if alone else 1)]
        if room:
            worker = max(room, key=free.__getitem__)
            self._busy[self._client.submit(work, job, pure=False, workers=[worker])] = job, worker, alone
        return bool(room)

    def collect(self) -> list[tuple[Job, SheetOutcome | None]]:
        time.sleep(_POLL_S)
        try:
            self._threads = self._client.nthreads()
        except Exception as error:
            raise InputError(f"The scheduler has gone ({error}). Run the same command again to go on.") from None
        self._manned = time.monotonic() if self._threads else self._manned
        if time.monotonic() - self._manned > _WITHOUT_WORKERS_S:
            raise InputError("The cluster has no workers. Start some, and run the same command again.")
        ended: list[tuple[Job, SheetOutcome | None]] = []
        for future, (job, worker, _) in list(self._busy.items()):
            outcome = None
            if worker not in self._threads:
                future.cancel()
            elif future.status in ("finished", "error", "cancelled"):
                with suppress(Exception):
                    outcome = future.result(_CONNECT_S)
            else:
                continue
            del self._busy[future]
            ended.append((job, outcome))
        return ended

    def close(self) -> None:
        self._client.close()
