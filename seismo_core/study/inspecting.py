"""Reporting how a file is interpreted, by importing it into a temporary study."""

from collections.abc import Iterable
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats.account import Account, Column
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.bulletins.amplitudes import READING_COLUMNS
from seismo_core.formats.bulletins.stations import STATION_COLUMNS
from seismo_core.formats.catalogues.tables import COLUMNS as CATALOGUE_COLUMNS
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFile, InputFiles
from seismo_core.formats.instruments.inventory import Inventory
from seismo_core.formats.mechanisms import polarities, reading
from seismo_core.formats.registry import kind_of, read
from seismo_core.formats.tables.layout import find_layout, head_of
from seismo_core.formats.velocity_models.as_text import MODEL_COLUMNS
from seismo_core.formats.waveforms import as_text
from seismo_core.notices import merged
from seismo_core.scan.opening import is_scan
from seismo_core.scan.scan import Scan
from seismo_core.study.catalogue.run import catalogue_in
from seismo_core.study.document.model import Study
from seismo_core.study.document.storage import SUFFIX, load_study
from seismo_core.study.importing import add_files
from seismo_core.study.records.processing import channel_of
from seismo_core.times import format_utc
from seismo_core.words import counted

TABLE_CONTENTS = {
    "arrivals": "Arrival times",
    "stations": "Station positions",
    "readings": "Amplitude readings",
    "polarities": "First motions",
    "mechanisms": "Focal mechanisms",
    "catalogue": "A catalogue",
    "waveform": "A waveform",
}
MEANINGS: dict[str, Iterable[str]] = {
    "arrivals": arrival_table.COLUMNS,
    "stations": STATION_COLUMNS,
    "readings": READING_COLUMNS,
    "polarities": polarities.ALL_POLARITY_COLUMNS,
    "mechanisms": reading.ALL_PLANE_COLUMNS,
    "model": MODEL_COLUMNS,
    "catalogue": (*CATALOGUE_COLUMNS, "Mw", "Ms", "mb", "ML", "Md"),
    "waveform": as_text.COLUMNS,
}


def inspect_file(path: str | Path, choices: FileChoices | None = None) -> Account:
    """Report how a file would be read, without adding it to a study.

    Parameters
    ----------
    path : str or Path
        The file to inspect.
    choices : FileChoices, optional
        How to read the file, such as the meanings of its columns or its encoding.

    Returns
    -------
    Account
        `format` and `content` say what the file is, and `columns` gives the meanings of a table's columns. `used`,
        `assumed` and `ignored` list what is taken from the file, what has to be assumed, and what is left out. If the
        file cannot be read, `error` gives the reason and no exception is raised.
    """
    files = InputFiles(choices)
    file = files.open(path)
    account = file.account
    try:
        _read(file, files)
    except InputError as error:
        account.error = error.notice
    may_be_table = account.content in ("", *MEANINGS) and account.format in ("", "table", "text waveform")
    if account.error and not account.columns and may_be_table and (layout := find_layout(head_of(file.head))):
        account.columns = [Column(name, "") for name in layout.header]
        account.rows = layout.rows[:8]
    account.assumed, account.used = merged(account.assumed), list(dict.fromkeys(account.used))
    return account


def _read(file: InputFile, files: InputFiles) -> None:
    account = file.account
    if file.path.suffix.lower() == SUFFIX:
        account.content, account.format = "study", "Smoketrace study"
        account.used += _described(load_study(file.path), catalogues=False)
    elif is_scan(file.path):
        _scan(file.path, account)
    elif (content := kind_of(file)) == "stations":
        places = read(file, content).value
        account.used.append(f"{counted(len(places), 'station')}.")
        account.assumed += places.doubts()
    elif content == "inventory":
        account.used.append(f"{counted(Inventory([file]).check(), 'channel')}.")
    elif content == "model":
        tops = read(file, content).value.tops_km
        account.used.append(f"Layers' tops at {', '.join(f'{top:g}' for top in tops)} km.")
    elif content in ("response", "curve"):
        read(file, content)
    else:
        study, notices = add_files(Study(), [file.path], files, content=content)
        account.used += _described(study)
        account.assumed += notices
        units = {channel_of(record.digital).waveform.unit for record in study.records.values() if record.digital}
        if "counts" in units and not file.choices.waveform.unit:
            text = (
                "It gives no unit. Its samples are taken as counts, or with an instrument's constants as mm on the "
                "paper."
            )
            account.assume("unit-assumed", text, setting="unit")


def _scan(path: Path, file: Account) -> None:
    file.content = "scan"
    with Scan(path) as scan:
        info = scan.info
        ink = "light" if scan.tones.light_ink else "dark"
    file.format = f"{info.width} x {info.height} pixels of {info.bits} bits, {counted(info.pages, 'page')}"
    file.assume("ink-assumed", f"The ink is taken as {ink}.")
    if info.dpi_warning or not info.tagged_dpi:
        file.question("no-resolution", f"The resolution must be given: {info.dpi_warning}.")
    else:
        file.used.append("The resolution is {:g} x {:g} dpi.".format(*info.tagged_dpi))
    if info.orientation != 1:
        file.used.append(f"It is turned or mirrored as its orientation tag, {info.orientation}, says.")


def _described(study: Study, catalogues: bool = True) -> list[str]:
    """Describe a study. With `catalogues`, its catalogue files are read to count their events."""
    lines = []
    for record in list(study.records.values())[:50]:
        direction = record.sensor.direction_deg
        way = "direction unknown" if not direction else f"azimuth {direction[0]:g}°" if direction[1] else "vertical"
        picks = "".join(f", {phase} at {format_utc(pick.time)}" for phase, pick in record.picks.items() if pick.time)
        name = f"{study.stations[record.station].code} {record.sensor.channel}".strip() or "A record"
        lines.append(f"{name}: {way}, polarity {record.sensor.polarity}{picks}.")
    counts = {
        "event": len(study.events),
        "arrival time": sum(len(location_settings.arrivals) for location_settings in study.locations.values()),
        "first motion": sum(len(motions.given) for motions in study.motions.values()),
        "catalogued event": sum(len(catalogue_in(file)) for file in study.catalogue.files if catalogues),
        "mechanism": len(study.stress.given),
        "amplitude": sum(len(magnitude_settings.readings) for magnitude_settings in study.magnitudes.values()),
    }
    return lines + [f"{counted(count, what)}." for what, count in counts.items() if count]
