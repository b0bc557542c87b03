"""The errors and type names that every part of the engine shares."""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from seismo_core.notices import Notice, Setting

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any  # `smoketrace --help` imports this module and must not wait for numpy

THREADS = "SMOKETRACE_THREADS"

Point: TypeAlias = tuple[float, float]

Progress: TypeAlias = Callable[[float], None]
"""A callback that is given the fraction of the work that is done, from 0 to 1. It may raise `Cancelled` to stop."""


class InputError(ValueError):
    """Something the user gave cannot be used; the message says what, where and why.

    `code` and `setting` are those of a `Notice`. If the message is a notice, they are taken from it.
    """

    code = "bad-input"
    setting: Setting = ""
    file = ""
    """The file that was being read when the error arose, if any."""

    def __init__(self, *message: object, code: str = "", setting: Setting = "") -> None:
        super().__init__(*message)
        given = message[0] if message else None
        if isinstance(given, Notice):
            code, setting = code or given.code, setting or given.setting
        self.code, self.setting = code or self.code, setting or self.setting

    @property
    def notice(self) -> Notice:
        return Notice(self.code, str(self), "error", self.setting)


class Cancelled(Exception):
    """The user stopped a long computation."""


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put the name of the file, line or record concerned, if there is one, before an `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}" if subject else str(error),)
        raise


def is_our_fault(error: BaseException) -> bool:
    """Whether an error during decoding comes from a bug or a broken installation, and not from the file."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    here = bool(trace and trace.tb_frame.f_globals.get("__name__", "").startswith("seismo_core"))
    return isinstance(error, ImportError) or (here and isinstance(error, AttributeError | NameError | AssertionError))


def cause_of(error: OSError) -> str:
    """An operating-system error in the user's words."""
    causes = {
        errno.ENOSPC: "the disk is full",
        errno.ENOENT: "there is no such file or folder",
        errno.EACCES: "permission is denied, or another program has the file open",
        errno.EISDIR: "it is a folder",
    }
    return causes.get(error.errno or 0) or (error.strerror or str(error)).lower()


def no_progress(share: float) -> None:
    """The `Progress` for a caller that does not show progress."""


def part_of(progress: Progress, number: int, count: int) -> Progress:
    """The `Progress` of one of `count` equal parts of the work."""
    return part_between(progress, number / count, (number + 1) / count)


def cores() -> int:
    """How many threads a computation may use."""
    chosen = os.environ.get(THREADS, "")
    return max(int(chosen), 1) if chosen.isdigit() else os.cpu_count() or 1


def part_between(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of the work between these shares of the whole."""
    return lambda share: progress(start + (end - start) * share)


def version() -> str:
    """The installed version of Smoketrace."""
    from importlib import metadata  # slow to import, and `--help` does not need it

    return metadata.version("smoketrace")
