"""The options that say what a file's columns mean, and the warnings about what had to be assumed."""

import functools
from collections.abc import Callable
from typing import Annotated, Any

from seismo_core.basics import InputError
from smoketrace.cli.common import add_options, expanded, option, warn

_OPTIONS = {
    "column": Annotated[
        list[str] | None, option("NAME=MEANING", "What a table's column, or #3 for the third, means; or `ignore`.")
    ],
    "text_unit": Annotated[str | None, option("UNIT", "Of a text waveform: mm, cm, in, counts or ground-m, -um, -nm.")],
    "text_start": Annotated[str | None, option("UTC", "The time of a text waveform's first sample.")],
    "text_delta": Annotated[float | None, option("S", "The sample interval of a text waveform with no times.")],
    "text_station": Annotated[str | None, option("CODE[,LAT,LON]", "The station of a text waveform.")],
    "text_channel": Annotated[str | None, option("CODE", "The component of a text waveform: Z, N, E or a channel.")],
}


def reads_files(command: Callable[..., None], text_waveforms: bool = True) -> Callable[..., None]:
    """Give a command those options, expand its wildcards, and have it warn of its readers' assumptions."""
    added = _OPTIONS if text_waveforms else {"column": _OPTIONS["column"]}

    @functools.wraps(command)
    def run(**values: Any) -> None:
        from seismo_core.formats.file_choices import UnnamedColumn, UntimedWaveform, choosing, renames_for
        from seismo_core.formats.understanding import collecting, warnings_of

        choices = _choices(*(values.pop(name, None) for name in _OPTIONS))
        with choosing(choices), collecting() as files:
            try:
                command(**{name: expanded(value) for name, value in values.items()})
            except UnnamedColumn as error:
                raise InputError(f"{error} --column NAME=MEANING names a column.") from None
            except UntimedWaveform as error:
                raise InputError(f"{error} See --text-start and --text-delta.") from None
        warn(warnings_of(files.values()))
        headers = [[column.name for column in file.columns] for file in files.values()]
        for name in choices.columns:
            if not any(renames_for(header, {name: ""}) for header in headers):
                warn([f"No table has a column {name!r}, so that --column is not used."])

    return add_options(run, command, added)


def _choices(
    columns: list[str] | None,
    unit: str | None,
    start: str | None,
    delta_s: float | None,
    station: str | None,
    channel: str | None,
) -> Any:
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
    return FileChoices(columns=dict(pairs), waveform=waveform)
