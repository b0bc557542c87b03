"""Inner loops, compiled by numba. Their cache is in a writable folder, and is rebuilt when it is damaged."""

import atexit
import math
import os
import pickle
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from seismo_core.files import cache_folder

_LIBRARIES = (math, np, numba)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Like `numba.njit(**options)`, but always cached and without the GIL."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        dispatcher = numba.njit(nogil=True, **options)(function)
        dispatcher._cache = _HealingCache(function)  # as `cache=True` does, with numba's own class
        return dispatcher

    return compile_lazily


def _compiled_in(value: Any, seen: set[Any]) -> Iterator[bytes]:
    """Yield all that a value contributes to machine code. For a function, that is its code and the globals it uses."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        codes = [value.__code__]
        for code in codes:
            codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
            yield code.co_code
            yield from _compiled_in((code.co_names, code.co_consts), seen)
        names = sorted({name for code in codes for name in code.co_names})
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        for module in (each for each in used[:] if isinstance(each, ModuleType) and each not in _LIBRARIES):
            used += [vars(module)[name] for name in names if name in vars(module)]
        yield from _compiled_in((value.__defaults__, *used), seen)
    elif isinstance(value, tuple):
        for part in value:
            yield from _compiled_in(part, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, bool | int | float | complex | str):
        yield repr(value).encode()
    elif isinstance(value, type):
        yield repr(getattr(value, "_fields", value.__name__)).encode()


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
    """A cache that compiles code again if it cannot be loaded, and still uses code that cannot be saved."""

    _impl_class = _CheckedCode

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Add a checksum of all compiled-in values to the key. numba notices only changes to the function's own file,
        although it also compiles in what other files define.
        """
        return super()._index_key(signature, codegen), zlib.crc32(b"\0".join(_compiled_in(self._py_func, set())))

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
