"""Work on several lines at once."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from seismo_core.basics import cores

T = TypeVar("T")


def in_parallel(work: Callable[..., T], items: Sequence[object]) -> Iterator[T]:
    """Yield the results in order. Work that has not started is cancelled when the caller stops reading them."""
    pool = ThreadPoolExecutor(min(cores(), 4))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
