"""The one rule for what a write may replace. `files.write_files` applies it to every output.

An input is never replaced. A study that holds someone else's work, or a file of another kind, is replaced only with the
user's permission. A command, a batch or the window identifies itself as the writer with `guarding`.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from seismo_core.basics import InputError, cause_of
from seismo_core.file_kinds import HEAD_BYTES, MINISEED, STUDY, Kind, kind_of

SEAL_KEY = "written_by"
_SEAL = re.compile(rb',"written_by":\{"command":"(\w+)","sha256":"(\w+)"\}\}\Z')
SEAL_BYTES = 200
"""The seal, which names the command that wrote a study, lies within this many bytes of the file's end."""

Digests = dict[Path, str]
"""By resolved path: the digest of each study as a writer last read or wrote it."""


class WouldReplace(InputError):
    """A write needs the user's permission, since it would replace these files."""

    code = "would-replace"

    def __init__(self, message: str, paths: tuple[Path, ...] = ()) -> None:
        super().__init__(message)
        self.paths = paths


@dataclass(frozen=True)
class Guard:
    """Who is writing, and what they may replace."""

    inputs: set[Path] = field(default_factory=set)
    """Files that are read while the guard is in force are added to these."""
    command: str = ""
    """A command seals the studies that it writes, and may replace them as long as they are not edited."""
    digests: Digests = field(default_factory=dict)
    permitted: frozenset[Path] = frozenset()
    """Resolved paths that the user has agreed to replace."""
    overwrite: bool = False
    """Whether the user has agreed to replace anything but an input."""

    def check(self, kinds: Mapping[Path, Kind | None]) -> None:
        """Raise `InputError` unless files of these kinds may be written. None is for a kind that is not known yet."""
        existing = [path for path in kinds if path.is_file()]
        self.check_inputs(existing)
        objections = {path: text for path in existing if (text := self.objection(path, kinds[path]))}
        if objections:
            first, *others = objections.values()
            more = f" {len(others)} more of the files would also be replaced." if others else ""
            raise WouldReplace(first + more, tuple(path.resolve() for path in objections))

    def check_inputs(self, paths: Iterable[Path]) -> None:
        """Raise `InputError` if one of the paths is an input, under whatever name or link."""
        outputs = {identity: path for path in paths if (identity := _identity(path))}
        for identity in map(_identity, self.inputs if outputs else ()):
            if identity in outputs:
                text = f"{outputs[identity]} is one of the inputs. Choose another name for the output."
                raise InputError(text, code="output-is-input")

    def objection(self, path: Path, kind: Kind | None) -> str:
        """Why an existing file may not be replaced by one of this kind; empty if it may."""
        if self.overwrite or path.resolve() in self.permitted:
            return ""
        head = _head(path)
        found = kind_of(head)
        if found == kind == STUDY:
            return self._objection_to_study(path)
        is_earlier_output = found.is_output and found != STUDY and kind in (None, found)
        is_earlier_output &= found != MINISEED or path.with_name(f"{path.name}.json").is_file()  # ours have a side file
        return "" if is_earlier_output or not head else describe_existing(path)

    def _objection_to_study(self, path: Path) -> str:
        body, command = unsealed(path.read_bytes())
        known = self.digests.get(path.resolve())
        if known == digest(body) or (command and command == self.command):
            return ""
        if known:
            return f"{path} was changed by another window or program on {saved_time(path)}."
        return f"{path} is a study that may hold someone's work. It was saved on {saved_time(path)}."


_current: ContextVar[Guard | None] = ContextVar("write_guard", default=None)


def current_guard() -> Guard:
    """The guard in force. Without `guarding`, the caller is a script, which may replace any file that it names."""
    return _current.get() or Guard(overwrite=True)


@contextmanager
def guarding(guard: Guard) -> Iterator[Guard]:
    """Put a guard in force for what this thread reads and writes within the context."""
    token = _current.set(guard)
    try:
        yield guard
    finally:
        _current.reset(token)


@contextmanager
def protecting(inputs: Iterable[Path]) -> Iterator[None]:
    """Keep these files from being replaced within the context, also in a script."""
    with guarding(current_guard()) as guard:
        guard.inputs.update(inputs)
        yield


def note_inputs(*paths: Path) -> None:
    """Tell the guard that these files are read, so that no output replaces them."""
    current_guard().inputs.update(paths)


def _identity(path: Path) -> object:
    """A value that is equal for all names of one file, or None if there is no file.

    Some network drives give no file numbers, so there it is the resolved path.
    """
    with suppress(OSError, ValueError):
        status = path.stat()
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
    return None


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(HEAD_BYTES)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {cause_of(error)}.") from None


def describe_existing(path: Path) -> str:
    """What a file is and when it was saved, for a user who is about to replace it."""
    return f"{path} exists, and is {kind_of(_head(path)).name}. It was saved on {saved_time(path)}."


def saved_time(path: Path) -> str:
    """When a file was last written, in words for a message."""
    return f"{datetime.fromtimestamp(path.stat().st_mtime, UTC):%Y-%m-%d at %H:%M} UTC"


def digest(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()


def sealed(body: bytes, command: str) -> bytes:
    """A study's JSON with a last key that names the command and holds the digest of the rest."""
    return body[:-1] + f',"{SEAL_KEY}":{{"command":"{command}","sha256":"{digest(body)}"}}}}'.encode()


def unsealed(content: bytes) -> tuple[bytes, str]:
    """A study's JSON without its seal, and the command that wrote it.

    If the study has no seal or was edited, the content is returned unchanged, with an empty command.
    """
    seal = _SEAL.search(content, max(len(content) - SEAL_BYTES, 0))
    if seal and digest(body := content[: seal.start()] + b"}") == seal[2].decode():
        return body, seal[1].decode()
    return content, ""
