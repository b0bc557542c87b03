"""The single entry point for a user's file: recognise its format, read it, check the value, and record the account."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from seismo_core.basics import InputError
from seismo_core.files import read_bytes
from seismo_core.formats.account import Account
from seismo_core.formats.checks import CHECKS
from seismo_core.formats.file_choices import remembered, signature
from seismo_core.formats.input_file import HEAD_BYTES, InputFile
from seismo_core.formats.known_formats import FORMATS, Evidence, Format
from seismo_core.formats.tables.layout import find_layout, head_of
from seismo_core.formats.tables.reading import NoHeader
from seismo_core.formats.text import read_text
from seismo_core.notices import Notice

_LIMIT_MB = 1000
"""The largest file size, in MB. No single format has a higher limit."""
_BY_EVIDENCE = sorted(FORMATS, key=lambda entry: entry.evidence)


class Read(NamedTuple):
    value: Any
    account: Account

    @property
    def notices(self) -> list[Notice]:
        return self.account.notices


def read(file: InputFile, kind: str = "") -> Read:
    """Read the file as this kind of content. By default the kind is the user's choice, or else it is recognised."""
    with _naming(file):
        entry = _format_of(file, kind or file.choices.content)
        file.account.content, file.account.format = file.account.content or entry.kind, entry.name
        value = entry.read(file)
        return Read(CHECKS[entry.kind](value, file.account) if entry.kind in CHECKS else value, file.account)


def kind_of(file: InputFile) -> str:
    """The kind of content that the file holds. Raises `NoHeader` for a table whose column names are not known."""
    with _naming(file):
        return file.choices.content or _format_of(file, "").kind


@contextmanager
def _naming(file: InputFile) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = str(file)
        raise


def _format_of(file: InputFile, kind: str) -> Format:
    if not file.head and file.on_disk:  # it may be missing, or empty
        read_bytes(file.path, _LIMIT_MB, 1)
    if kind:
        if entry := next((entry for entry in _BY_EVIDENCE if entry.kind == kind and entry.sniff(file)), None):
            return entry
        raise InputError(f"{file} cannot be read as {kind!r}.")
    layout = find_layout(head_of(file.head))
    earlier = remembered().get(signature(layout.header)) if layout and file.choices.recall else None
    for entry in _BY_EVIDENCE:
        if entry.evidence > Evidence.HEADER and earlier and earlier.content:
            return _format_of(file, earlier.content)
        if entry.evidence < Evidence.ASKED and entry.sniff(file):
            return entry
    if is_named_table := file.path.suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx", ".ods"):
        read_text(file.path, _LIMIT_MB, HEAD_BYTES)  # this raises a clear error if the file is a spreadsheet
    if is_named_table or (layout and len(layout.header) > 1):
        raise NoHeader(
            f"{file} has no header row that Smoketrace knows. It reads arrival times (station, P, S), amplitudes "
            "(station, amplitude_um), first motions (azimuth, takeoff, polarity), mechanisms (strike, dip, rake) and "
            "catalogues (magnitude). A curve is opened in the Trace tab."
        )
    raise InputError(
        f"{file} is not a scan, a waveform, station metadata, an event file or a table of readings, or it is cut "
        "short.",
        code="unknown-format",
    )
