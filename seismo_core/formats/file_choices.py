"""What a user says about a file that the file does not say itself, and the choices that are remembered by header."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import field_validator

from seismo_core.basics import InputError
from seismo_core.files import read_bytes, state_folder, write_own_file
from seismo_core.formats.text import CODE_PAGES, search_key
from seismo_core.parameters import Settings, parameter
from seismo_core.times import Utc

IGNORE = "ignore"


class UnnamedColumn(InputError):
    """A table can be read once the user says which column is which."""

    code = "unnamed-column"


class UntimedWaveform(InputError):
    """A text waveform can be read once the user gives its start or its sample interval."""

    code = "untimed-waveform"


class TextWaveformSettings(Settings):
    """The facts of a text waveform.

    An empty setting is taken from the file's header. The unit and the start also apply to SAC and other waveform
    formats.
    """

    unit: Literal["", "mm", "cm", "in", "counts", "ground-m", "ground-um", "ground-nm"] = parameter(
        "",
        "Amplitudes are",
        "The unit of the amplitudes: on the paper as the pen wrote them, or as ground displacement.",
        choices={
            "": "The file's own, if any",
            "mm": "mm on paper",
            "cm": "cm on paper",
            "in": "Inches on paper",
            "counts": "Counts",
            "ground-m": "m of ground motion",
            "ground-um": "µm of ground motion",
            "ground-nm": "nm of ground motion",
        },
    )
    start: Utc | None = parameter(None, "First sample", "The time of the earliest row, in UTC.", empty="from the file")
    delta_s: float | None = parameter(
        None, "Sample interval", "For a file with no column of times.", unit="s", empty="from the file", gt=0, le=1000
    )
    station: str = parameter("", "Station", "The station's code.", empty="from the file", max_length=8)
    channel: str = parameter("", "Component", "Z, N or E, or a channel's code.", empty="from the file", max_length=8)
    latitude: float | None = parameter(
        None, "Latitude", "The station's latitude. North is positive.", unit="°", empty="from the file", ge=-90, le=90
    )
    longitude: float | None = parameter(
        None,
        "Longitude",
        "The station's longitude. East is positive.",
        unit="°",
        empty="from the file",
        ge=-180,
        le=180,
    )


class FileChoices(Settings):
    """What you say about a file, where the file does not say it itself.

    Attributes
    ----------
    content : str
        The kind of content, as `read_file` takes it. If it is empty, the kind is recognised from the file.
    columns : dict of str to str
        The meanings of a table's columns. A key is a column's name, or its position counted from 1, like `#3`. A value
        is Smoketrace's name for the column, like `depth_km`, or `ignore`.
    waveform : TextWaveformSettings
        The unit, start, sample interval, station and component of a text waveform. The unit and the start also apply to
        SAC and other waveform formats.
    instrument : str
        The instrument of a text waveform: a catalogue name or constants, as `--instrument` takes them.
    recall : bool
        Whether to apply the choices that were remembered for a table with the same header, too.
    encoding : str
        The encoding of a text file, like `cp1254`. If it is empty, the encoding is detected.
    """

    content: str = ""
    columns: dict[str, str] = {}
    waveform: TextWaveformSettings = TextWaveformSettings()
    instrument: str = ""
    recall: bool = True
    encoding: str = ""

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            b"  ".decode(name or "ascii", "replace")
        except LookupError:
            raise ValueError(f"{name!r} is not known. Give one like {', '.join(CODE_PAGES)} or utf-8.") from None
        return name


def signature(header: Sequence[str]) -> str:
    return "|".join(map(search_key, header)).rstrip("|")


def _path() -> Path:
    return state_folder() / "tables.json"


def remembered() -> dict[str, FileChoices]:
    """The remembered choices, by the header's `signature`. If their file is damaged, the user is simply asked again."""
    with suppress(ValueError, TypeError, AttributeError):
        return {key: FileChoices.checked(**value) for key, value in json.loads(read_bytes(_path(), 10)).items()}
    return {}


def remember(header: Sequence[str], content: str, columns: Mapping[str, str]) -> None:
    """Remember the choices for a table's header.

    A table without a header cannot be recognised again, and is skipped.
    """
    if header and header[0] != "#1":
        entries = {**remembered(), signature(header): FileChoices(content=content, columns=dict(columns))}
        plain = {key: choices.model_dump(include={"content", "columns"}) for key, choices in entries.items()}
        with suppress(InputError):
            write_own_file(_path(), json.dumps(plain, indent=1, ensure_ascii=False).encode())


def renames_for(header: Sequence[str], columns: Mapping[str, str], by_place: bool = True) -> dict[int, str]:
    """The chosen meaning of each column that has one, by index.

    If two columns share a name, the name means the first.
    """
    keys = [search_key(cell) for cell in header]
    found = {}
    for name, meaning in columns.items():
        if name[:1] == "#" and name[1:].isdecimal():
            if by_place and 0 < int(name[1:]) <= len(header):
                found[int(name[1:]) - 1] = meaning
        elif name in header:
            found[list(header).index(name)] = meaning
        elif search_key(name) and search_key(name) in keys:
            found[keys.index(search_key(name))] = meaning
    return found
