"""Hot loops, compiled by numba. Their cache is in a folder that can be written, and heals itself when damaged."""

import atexit
import os
import pickle
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from seismo_core.files import cache_folder


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Like `numba.njit(**options)`, but always cached and without the GIL."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        dispatcher = numba.njit(nogil=True, **options)(function)
        dispatcher._cache = _HealingCache(function)  # as `cache=True` does, with numba's own class
        return dispatcher

    return compile_lazily


class _CheckedCode(caching.CompileResultCacheImpl):
    """Stores machine code with a checksum, since damaged code would crash or give wrong numbers."""

    def reduce(self, result: Any) -> tuple[int, bytes]:
        code = serialize.dumps(super().reduce(result))
        return zlib.crc32(code), code

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, code = payload
        if zlib.crc32(code) != checksum:
            raise ValueError("the compiled code is damaged")
        return super().rebuild(target_context, pickle.loads(code))


class _HealingCache(caching.FunctionCache):
    """What cannot be loaded is compiled again. What cannot be saved is used all the same."""

    _impl_class = _CheckedCode

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # unpickling a damaged file raises errors of every type
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # the disk is full, or a damaged index could not be replaced
            super().save_overload(signature, result)


def can_write_in(folder: Path) -> bool:
    """Whether a file can be made there, found by making one.

    `os.access` ignores Windows permissions. `tempfile`, which numba uses, trusts it, and then tries names for hours.
    """
    probe = folder / f"probe-{secrets.token_hex(4)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def writable_folder() -> Path:
    """A folder in the user's cache, or else a private one that lasts as long as this process."""
    with suppress(RuntimeError):  # pathlib raises this for a user with no home
        if can_write_in(folder := cache_folder() / "compiled"):
            return folder
    folder = Path(tempfile.mkdtemp(prefix="smoketrace-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


if not numba.config.CACHE_DIR and not can_write_in(Path(__file__).parent / "__pycache__"):
    # numba reads its settings from the environment again whenever that has changed.
    numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(writable_folder())
