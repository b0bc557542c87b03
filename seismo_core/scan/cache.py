"""The folder of decoded pyramids. It is bounded, and any part of it may be deleted or damaged."""

import hashlib
import json
import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from imagecodecs import deflate_crc32

from seismo_core.basics import InputError
from seismo_core.files import cache_folder, write_own_file

LEVEL = "level-"
"""How the name of each file of pixels begins."""
_BLOCK_BYTES = 2**20
_DEFAULT_LIMIT_GB = 8.0
_RECORD = "complete.json"
_ENTRY = "pyramid-"
_ABANDONED_AFTER_S = 3600


def limit_bytes() -> float:
    text = os.environ.get("SMOKETRACE_CACHE_GB", _DEFAULT_LIMIT_GB)
    try:
        return float(text) * 1e9
    except ValueError:
        raise InputError(f"SMOKETRACE_CACHE_GB is {text!r}; it must be a number of gigabytes.") from None


def _prefix(key: str) -> str:
    return f"{_ENTRY}{hashlib.sha256(key.encode()).hexdigest()[:24]}-"


def find(key: str) -> tuple[Path, dict[str, Any]] | None:
    """The folder and facts of an intact entry, which is then the most recently used. A damaged entry is deleted."""
    for record in cache_folder().glob(f"{_prefix(key)}*/{_RECORD}"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads(record.read_bytes())
            if content["checksum"] == _checksum(record.parent, content["facts"]):
                with suppress(OSError):
                    os.utime(record.parent)
                return record.parent, content["facts"]
        discard(record.parent)
    return None


def _checksum(folder: Path, facts: dict[str, Any]) -> int:
    """The checksum of the facts, and of the name and every byte of each level. A gigabyte takes about 0.1 s."""
    checksum = deflate_crc32(json.dumps(facts).encode())
    for path in sorted(folder.glob(f"{LEVEL}*")):
        checksum = deflate_crc32(path.name.encode(), checksum)
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                checksum = deflate_crc32(block, checksum)
    return checksum


def begin(key: str, size_bytes: int) -> Path:
    """Make room in the cache, and create a new folder that only the caller uses."""
    trim(limit_bytes() - size_bytes)
    folder = cache_folder() / (_prefix(key) + secrets.token_hex(4))
    folder.mkdir(parents=True)
    return folder


def finish(folder: Path, facts: dict[str, Any]) -> None:
    """Let `find` see the entry. If that fails, the scan is simply decoded again next time."""
    with suppress(OSError, InputError):
        write_own_file(folder / _RECORD, json.dumps({"checksum": _checksum(folder, facts), "facts": facts}).encode())


def discard(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def trim(room_bytes: float) -> None:
    """Delete abandoned entries, then the least recently used, until the rest fit in `room_bytes`."""
    entries = []
    for folder in cache_folder().glob(f"{_ENTRY}*"):
        with suppress(OSError):
            entries.append((folder.stat().st_mtime, sum(f.stat().st_size for f in folder.iterdir()), folder))
    for used, size, folder in sorted(entries, reverse=True):
        abandoned = not (folder / _RECORD).exists() and time.time() - used > _ABANDONED_AFTER_S
        room_bytes -= 0 if abandoned else size
        if abandoned or room_bytes < 0:
            discard(folder)
