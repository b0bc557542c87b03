"""Where jobs run: in processes on this machine, or on a dask.distributed cluster."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, Protocol

from seismo_core.archive.jobs import Job
from seismo_core.archive.outcomes import SheetOutcome
from seismo_core.archive.worker import work
from seismo_core.basics import InputError

_PATIENCE_S, _POLL_S, _CONNECT_S, _WITHOUT_WORKERS_S = 0.2, 0.1, 10, 120


class Workers(Protocol):
    def start(self, job: Job, alone: bool) -> bool:
        """Start a job, or return False if no worker is free. With `alone`, the job shares its process with no other."""

    def collect(self) -> list[tuple[Job, SheetOutcome | None]]:
        """Wait briefly, and return the jobs that have ended. The outcome is None if the job's worker died."""

    def close(self) -> None: ...


def _live_while_open(lifeline: Any) -> None:
    """In a worker: end as soon as the parent closes its end of this pipe, or dies."""

    def wait_and_exit() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to deal with
    threading.Thread(target=wait_and_exit, daemon=True).start()


class Processes:
    """Local workers, each in its own process pool. In a shared pool, one crash would end the jobs of all workers."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._our_end = self._context.Pipe(duplex=False)
        self._idle: list[ProcessPoolExecutor] = []
        self._busy: dict[Future[SheetOutcome], tuple[Job, ProcessPoolExecutor]] = {}

    def start(self, job: Job, alone: bool) -> bool:
        while len(self._busy) < self._count:
            if not self._idle:
                self._idle.append(ProcessPoolExecutor(1, self._context, _live_while_open, (self._lifeline,)))
            worker = self._idle.pop()
            with suppress(BrokenProcessPool):  # it died while it was idle
                self._busy[worker.submit(work, job)] = job, worker
                return True
        return False

    def collect(self) -> list[tuple[Job, SheetOutcome | None]]:
        ended: list[tuple[Job, SheetOutcome | None]] = []
        for future in wait(self._busy, _PATIENCE_S, FIRST_COMPLETED).done:
            job, worker = self._busy.pop(future)
            try:
                ended.append((job, future.result()))
                self._idle.append(worker)
            except BrokenProcessPool:
                ended.append((job, None))
                worker.shutdown()
        return ended

    def close(self) -> None:
        self._our_end.close()
        for worker in (*self._idle, *(worker for _, worker in self._busy.values())):
            worker.shutdown()
        self._lifeline.close()


class Cluster:
    """A dask cluster, whose workers must see the scans and the output folder under the same paths.

    Each job is tied to one worker. Otherwise dask would pass a job that kills its worker on to one worker after
    another.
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
