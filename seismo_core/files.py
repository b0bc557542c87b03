"""Reading and writing whole files: a write happens completely or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import platformdirs

from seismo_core.basics import InputError


def state_folder() -> Path:
    """Where the user's instruments, autosaves and recent files are kept."""
    chosen = os.environ.get("SMOKETRACE_STATE")
    return Path(chosen) if chosen else platformdirs.user_state_path("smoketrace", appauthor=False)


def cache_folder() -> Path:
    """Where results that can be worked out again are kept."""
    chosen = os.environ.get("SMOKETRACE_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("smoketrace", appauthor=False)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {cause_of(error)}.") from None


def cause_of(error: OSError) -> str:
    """An operating-system error in the user's words."""
    causes = {
        errno.ENOSPC: "the disk is full",
        errno.ENOENT: "there is no such file or folder",
        errno.EACCES: "permission is denied, or another program has the file open",
        errno.EISDIR: "it is a folder",
    }
    return causes.get(error.errno or 0) or (error.strerror or str(error)).lower()


def read_bytes(path: Path, limit_mb: int, first_bytes: int | None = None) -> bytes:
    """The file's content; raises `InputError` if it is unreadable, empty or over the limit."""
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


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first, then move them all into place.

    A full disk or a kill during the writing leaves the earlier versions as they were.
    """
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            target = path.resolve()
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, "")
            if target.exists() and not target.is_file():
                raise OSError(errno.EINVAL, "it is not an ordinary file")
            draft = drafts[target] = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.part")
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {cause_of(error)}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)
