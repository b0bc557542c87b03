"""Study files. Scans are named relative to the file, so a folder holding both can be moved."""

import json
import os
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from seismo_core.basics import InputError
from seismo_core.files import read_bytes, write_files
from seismo_core.study.document.migrations import MIGRATIONS
from seismo_core.study.document.model import FORMAT_VERSION, Study
from seismo_core.write_guard import (
    SEAL_BYTES,
    SEAL_KEY,
    current_guard,
    digest,
    note_inputs,
    protecting,
    sealed,
    unsealed,
)

SUFFIX = ".smoketrace"
LIMIT_MB = 300


def save_study(study: Study, path: str | Path) -> None:
    """Write a study to a file.

    The file is replaced in one step, so a failure leaves the earlier version intact. Scans, waveforms and catalogues
    are not copied. Their paths are stored relative to the study file.

    Parameters
    ----------
    study : Study
        The study to save.
    path : str or Path
        The file to write. Its name usually ends with `.smoketrace`.

    Raises
    ------
    InputError
        If the file cannot be written, if it is one of the study's input files, or if it would be over 300 MB.
    """
    path = Path(path)
    content = study.model_dump(mode="json", by_alias=True)
    waveforms = filter(None, (record["digital"] for record in content["records"].values()))
    for file in (*content["sheets"].values(), *waveforms, *content["catalogue"]["files"]):
        file["path"] = _relative(Path(file["path"]), path.resolve().parent)
    encoded = json.dumps(content, separators=(",", ":")).encode()
    if len(encoded) > LIMIT_MB * 1_000_000:
        raise InputError(f"The study is over the limit of {LIMIT_MB} MB and would not open again. Remove some records.")
    guard = current_guard()
    with protecting(study.paths):
        if guard.command:
            write_files({path: sealed(encoded, guard.command)})
        elif not _holds_sealed(path, encoded):
            write_files({path: encoded})
    guard.digests[path.resolve()] = digest(encoded)


def _holds_sealed(path: Path, encoded: bytes) -> bool:
    """Whether the file already holds this study with a command's seal.

    Saving such a study without an edit keeps the seal, so that the command can still replace the file.
    """
    with suppress(OSError):
        if path.is_file() and len(encoded) < path.stat().st_size <= len(encoded) + SEAL_BYTES:
            return unsealed(path.read_bytes())[0] == encoded
    return False


def _relative(scan: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(scan, folder)).as_posix()
    except ValueError:  # another drive on Windows
        return scan.as_posix()


def load_study(path: str | Path) -> Study:
    """Read a study file of the present or any earlier format version.

    Parameters
    ----------
    path : str or Path
        The study file. The scans that it refers to need not be present.

    Returns
    -------
    Study
        The study, with absolute paths to its scans, waveforms and catalogues.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, is not a study, or has a newer format.
    """
    path = Path(path)
    encoded = read_bytes(path, LIMIT_MB)
    try:
        content = json.loads(encoded)
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError(f"{path} is cut short, damaged or not a Smoketrace study. It was left as it is.") from None
    found = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{path} is not a Smoketrace study.")
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path} was saved by a newer Smoketrace (format {found}; this one reads up to {FORMAT_VERSION}). "
            "Update Smoketrace to open it. It was left as it is."
        )
    content.pop(SEAL_KEY, None)
    for older in range(found, FORMAT_VERSION):
        with suppress(AttributeError, KeyError, TypeError, ValueError):  # validation below then reports what is damaged
            MIGRATIONS[older](content)
        content["format_version"] = older + 1
    try:
        study = Study.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = " > ".join(map(str, first["loc"])) or "its top"
        raise InputError(f"{path} is damaged at {place}: {first['msg']}. It was left as it is.") from None
    folder = path.resolve().parent
    study = study.with_files(lambda file: Path(os.path.normpath(folder / file.path)))
    note_inputs(*study.paths)
    current_guard().digests[path.resolve()] = digest(unsealed(encoded)[0])
    return study
