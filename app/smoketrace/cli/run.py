"""One run of a command: the options that say how its files are read, and all that it tells the user."""

import functools
import json
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice, catching_libraries, merged, shortened
from smoketrace.cli.common import add_options, expanded, option, print_table, print_values

if TYPE_CHECKING:
    from pathlib import Path

    from seismo_core.formats.file_choices import FileChoices

_TABLE_OPTIONS = {
    "column": Annotated[
        list[str] | None,
        option("NAME=MEANING", "The meaning of a table's column, or `ignore`. #3 names the third column."),
    ],
    "encoding": Annotated[str | None, option("NAME", "The code page of text files, like cp1254; otherwise detected.")],
}
_WAVEFORM_OPTIONS = {
    "text_unit": Annotated[
        str | None,
        typer.Option(
            "--unit",
            "--text-unit",
            metavar="UNIT",
            help="The unit of a waveform's samples: mm, cm, in, counts or ground-m, -um, -nm.",
        ),
    ],
    "text_start": Annotated[str | None, option("UTC", "The time of a waveform's first sample, if its file lacks it.")],
    "text_delta": Annotated[float | None, option("S", "The sample interval of a text waveform with no times.")],
    "text_station": Annotated[str | None, option("CODE[,LAT,LON]", "The station of a text waveform.")],
    "text_channel": Annotated[str | None, option("CODE", "The component of a text waveform: Z, N, E or a channel.")],
}
_ADVICE = {
    "no-overlap": "That is done with --pair.",
    "torn": "`smoketrace join` does that. If the paper is whole, `sheet` takes --ignore-tear.",
    "sideways": "Add --rotate 90 or --rotate 270.",
    "code-page-guessed": "If that is wrong, give --encoding.",
    "defaults-changed": "For the old ones, give --spreading 1/r, or for a tensor --method waveforms.",
    "missing-column": "--column NAME=MEANING names a column.",
    "no-date": "Give it with --date.",
    "no-distance": "Use --origin, or --inventory for the station.",
    "no-resolution": "Give the paper's resolution with --dpi.",
    "paper-unit-assumed": "For another unit, give --unit.",
    "undated-waveform": "Give its start with --text-start.",
    "unit-not-known": "Give it with --unit.",
    "unnamed-column": "--column NAME=MEANING names a column.",
    "untimed-waveform": "See --text-start and --text-delta.",
    "would-replace": "Choose another name for the output, or give --overwrite.",
}
"""Advice for command-line users, by the notice's code. The window links to its own settings instead."""


def advised(notice: Notice) -> str:
    return f"{notice} {_ADVICE.get(notice.code, '')}".strip()


class Run:
    """Notices are gathered, and printed together when the command ends, the most severe first."""

    def __init__(self, choices: "FileChoices") -> None:
        from seismo_core.formats.input_file import InputFiles

        self.files = InputFiles(choices)
        self._notices: list[str] = []

    def read(self, path: "Path", kind: str) -> Any:
        from seismo_core.formats.registry import read

        return read(self.files.open(path), kind).value

    def warn(self, notices: Iterable[Notice]) -> None:
        self._notices += notices

    @property
    def notices(self) -> list[Notice]:
        from seismo_core.formats.file_choices import renames_for

        idle = [
            Notice("unused-option", f"No table has a column {name!r}, so that --column is not used.")
            for name in self.files.choices.columns
            if not any(renames_for(header, {name: ""}) for header in self.files.headers)
        ]
        told = {(notice.code, notice.text) for notice in self.files.notices}
        others = [
            notice for notice in merged(self._notices) if notice.records or (notice.code, notice.text) not in told
        ]
        return merged([*self.files.notices, *others, *idle])

    def report(self, result: Mapping[str, Any], as_json: bool, notices: Iterable[Notice] = ()) -> None:
        """Print the result. As JSON, it also has the notices so far, and the account of each file that was read."""
        self.warn(notices)
        if as_json:
            accounts = [account.summary() for account in self.files.accounts]
            typer.echo(
                json.dumps({**result, "notices": [notice.as_json() for notice in self.notices], "inputs": accounts})
            )
        else:
            print_values({name: value for name, value in result.items() if name != "checklist"})
            if items := result.get("checklist"):
                typer.echo()
                print_table(("What", "How known", "Remarks"), [list(item.values()) for item in items])

    def print_notices(self) -> None:
        for notice in shortened(self.notices):
            typer.echo(f"{'Note' if notice.severity == 'info' else 'Warning'}: {advised(notice)}", err=True)


def reads_files(command: Callable[..., None], waveforms: bool = True) -> Callable[..., None]:
    """Give a command those options, and its `Run` as the argument `run`. Its wildcards are expanded."""

    @functools.wraps(command)
    def start(**values: Any) -> None:
        run = Run(_choices(*(values.pop(name, None) for name in (*_TABLE_OPTIONS, *_WAVEFORM_OPTIONS))))
        with catching_libraries(lambda notice: run.warn([notice])):
            command(**{name: expanded(value) for name, value in values.items()}, run=run)
        run.print_notices()

    return add_options(start, command, _TABLE_OPTIONS | (_WAVEFORM_OPTIONS if waveforms else {}), without="run")


def _choices(
    columns: list[str] | None,
    encoding: str | None,
    unit: str | None,
    start: str | None,
    delta_s: float | None,
    station: str | None,
    channel: str | None,
) -> "FileChoices":
    from seismo_core.formats.coordinates import parse_degrees
    from seismo_core.formats.file_choices import FileChoices, TextWaveformSettings

    pairs = [(name.strip(), meaning.strip()) for name, _, meaning in (text.rpartition("=") for text in columns or ())]
    if not all(all(pair) for pair in pairs):
        raise InputError("--column takes NAME=MEANING, like Derinlik=depth_km. `smoketrace inspect` lists meanings.")
    code, *position = (part.strip() for part in (station or "").split(","))
    if len(position) not in (0, 2):
        raise InputError("--text-station takes a code, or a code and a position, like ISK,41.07,29.06.")
    place = {}
    if position:
        place = {
            "latitude": parse_degrees(position[0], "latitude"),
            "longitude": parse_degrees(position[1], "longitude"),
        }
    waveform = TextWaveformSettings.checked(
        unit=(unit or "").lower(), start=start, delta_s=delta_s, station=code, channel=channel or "", **place
    )
    return FileChoices.checked(columns=dict(pairs), waveform=waveform, encoding=encoding or "")
