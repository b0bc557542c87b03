"""Reading and writing whole files: a write happens completely or not at all."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from seismo_core.basics import InputError, cause_of
from seismo_core.file_kinds import Kind, kind_of
from seismo_core.write_guard import current_guard, note_inputs

_DEVICE_NAME = re.compile(r"(?i)^(CON|PRN|AUX|NUL|COM[\d¹²³]|LPT[\d¹²³])(?= *(\.|$))")
_NOT_IN_NAMES = re.compile(r'[<>:"/\\|?*\0-\x1f]')


def state_folder() -> Path:
    """Where the user's instruments, autosaves and recent files are kept."""
    chosen = os.environ.get("SMOKETRACE_STATE")
    return Path(chosen) if chosen else platformdirs.user_state_path("smoketrace", appauthor=False)


def cache_folder() -> Path:
    """Where results that can be worked out again are kept."""
    chosen = os.environ.get("SMOKETRACE_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("smoketrace", appauthor=False)


def portable_name(name: str) -> str:
    """A file name that every system allows. On Windows, CON.sac and COM2.Z.sac would name devices."""
    return _DEVICE_NAME.sub(r"\1_", _NOT_IN_NAMES.sub("_", name))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {cause_of(error)}.") from None


def read_bytes(path: Path, limit_mb: int, first_bytes: int | None = None) -> bytes:
    """The file's content; raises `InputError` if it is unreadable, empty or over the limit."""
    note_inputs(path)
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit_mb * 1_000_000
            content = b"" if too_large else file.read(first_bytes or limit_mb * 1_000_000 + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {cause_of(error)}.") from None
    if too_large or len(content) > limit_mb * 1_000_000:
        raise InputError(f"{path} is larger than the limit of {limit_mb} MB.")
    if not content:
        raise InputError(f"{path} is empty.")
    return content


def write_files(contents: Mapping[Path, bytes], removing: Mapping[Path, Kind | None] | None = None) -> None:
    """Write all of the user's files, or none. The current `Guard` says what they may replace.

    `removing` lists the files that the new ones make obsolete, each with its expected kind. The guard checks them too.
    """
    outdated = removing or {}
    kinds = {path: kind_of(content) for path, content in contents.items()}
    _replace(contents, lambda: current_guard().check({**kinds, **outdated}))
    for path in outdated:
        with suppress(OSError):
            path.unlink()


def write_large_file(path: Path, write: Callable[[BinaryIO], object], kind: Kind) -> None:
    """As `write_files`, for one file that does not fit into memory. `write` is given the open file."""
    current_guard().check({path: kind})
    _replace({path: write}, lambda: current_guard().check({path: kind}))


def write_own_file(path: Path, content: bytes) -> None:
    """Write a file that Smoketrace keeps for itself under a name of its own choice, such as a cached result."""
    make_folder(path.parent)
    _replace({path: content}, lambda: None)


def _replace(contents: Mapping[Path, bytes | Callable[[BinaryIO], object]], check: Callable[[], None]) -> None:
    """Write every file beside its target first, then move them all into place.

    A full disk or a kill during the writing leaves the earlier versions as they were. The check comes last, so that
    it sees what another program has saved meanwhile.
    """
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if os.name == "nt" and _DEVICE_NAME.match(path.name):
                raise OSError(errno.EINVAL, "that name is reserved for a device")
            target = path.resolve()
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, "")
            if target.exists() and not target.is_file():
                raise OSError(errno.EINVAL, "it is not an ordinary file")
            draft = drafts[target] = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.part")
            with draft.open("xb") as file:
                if callable(content):
                    content(file)
                else:
                    file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if os.name != "nt":  # on Windows the only mode is read-only, and a read-only draft could not be removed
                with suppress(OSError):
                    shutil.copymode(target, draft)
        check()
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {cause_of(error)}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)
