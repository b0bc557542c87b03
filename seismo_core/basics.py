"""The errors and type names that every part of the engine shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any  # `smoketrace --help` imports this module and must not wait for numpy

Point: TypeAlias = tuple[float, float]

Progress: TypeAlias = Callable[[float], None]
"""Told the share of the work that is done, from 0 to 1. It raises `Cancelled` to stop the work."""


class InputError(ValueError):
    """Something the user gave cannot be used; the message says what, where and why."""


class Cancelled(Exception):
    """The user stopped a long computation."""


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put the name of the file, line or record concerned, if there is one, before an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}" if subject else str(error)) from None


def no_progress(share: float) -> None:
    """The `Progress` of a caller that does not watch."""


def part_of(progress: Progress, number: int, count: int) -> Progress:
    """The `Progress` of one of `count` equal parts of the work."""
    return lambda share: progress((number + share) / count)


def version() -> str:
    """The installed version of Smoketrace."""
    from importlib import metadata  # slow to import, and `--help` does not need it

    return metadata.version("smoketrace")
