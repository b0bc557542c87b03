"""What a file is taken for, found by reading it as opening it would, into a study that is thrown away."""

from collections.abc import Iterable
from pathlib import Path

from seismo_core.basics import InputError, no_progress
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.bulletins.amplitudes import READING_COLUMNS
from seismo_core.formats.bulletins.stations import read_places
from seismo_core.formats.catalogues.tables import COLUMNS as CATALOGUE_COLUMNS
from seismo_core.formats.contents import content_of
from seismo_core.formats.curves.points import read_points
from seismo_core.formats.file_choices import FileChoices, choosing, chosen
from seismo_core.formats.instruments.inventory import Inventory
from seismo_core.formats.instruments.polezero import read_pole_zero
from seismo_core.formats.mechanisms import polarities, reading
from seismo_core.formats.tables.layout import find_layout, head_of
from seismo_core.formats.text import text_head
from seismo_core.formats.understanding import Column, Understood, collecting, understood
from seismo_core.formats.velocity_models.as_text import MODEL_COLUMNS, read_model
from seismo_core.formats.waveforms import as_text
from seismo_core.scan.opening import is_scan
from seismo_core.scan.scan import Scan
from seismo_core.study.catalogue.run import catalogue_in
from seismo_core.study.document.model import Study
from seismo_core.study.document.storage import SUFFIX, load_study
from seismo_core.study.importing import add_files
from seismo_core.times import format_utc
from seismo_core.words import counted

TABLE_CONTENTS = {
    "arrivals": "Arrival times", "stations": "Station positions", "readings": "Amplitude readings",
    "polarities": "First motions", "mechanisms": "Focal mechanisms", "catalogue": "A catalogue",
    "waveform": "A waveform",
}  # fmt: skip
MEANINGS: dict[str, Iterable[str]] = {
    "arrivals": arrival_table.COLUMNS, "stations": arrival_table.PLACE_COLUMNS, "readings": READING_COLUMNS,
    "polarities": polarities.ALL_POLARITY_COLUMNS, "mechanisms": reading.ALL_PLANE_COLUMNS, "model": MODEL_COLUMNS,
    "catalogue": (*CATALOGUE_COLUMNS, "Mw", "Ms", "mb", "ML", "Md"), "waveform": as_text.COLUMNS,
}  # fmt: skip


def inspect_file(path: str | Path, choices: FileChoices | None = None) -> Understood:
    """Its format, and what in it is used, assumed and ignored. Why it cannot be read is in `error`, and not raised."""
    path = Path(path)
    with collecting(), choosing(choices or chosen()):
        file = understood(path)
        try:
            _read(path, file)
        except InputError as error:
            file.error = str(error)
    may_be_table = file.content in ("", *MEANINGS) and file.format in ("", "table")
    if file.error and not file.columns and may_be_table and (layout := find_layout(head_of(text_head(path)))):
        file.columns = [Column(name, "") for name in layout.header]
        file.rows = layout.rows[:8]
    file.assumed, file.used = list(dict.fromkeys(file.assumed)), list(dict.fromkeys(file.used))
    return file


def _read(path: Path, file: Understood) -> None:
    if path.suffix.lower() == SUFFIX:
        file.content, file.format = "study", "Smoketrace study"
        file.used += _described(load_study(path), catalogues=False)
    elif is_scan(path):
        _scan(path, file)
    elif (content := content_of(path)) == "stations":
        file.content = content
        file.used.append(f"{counted(len(read_places(path)), 'station')}.")
    elif content == "inventory":
        file.content = content
        file.used.append(f"{counted(Inventory([path]).check(), 'channel')}.")
    elif content == "model":
        file.content = content
        file.used.append(f"Layers' tops at {', '.join(f'{top:g}' for top in read_model(path).tops_km)} km.")
    elif content in ("response", "curve"):
        file.content = content
        (read_points if content == "curve" else read_pole_zero)(path)
    else:
        study, warnings = add_files(Study(), [path], None, no_progress, content, {})
        file.used += _described(study)
        file.assumed += warnings
        file.ignored += [cause for location_settings in study.locations.values() for cause in location_settings.unread][
            :50
        ]


def _scan(path: Path, file: Understood) -> None:
    file.content = "scan"
    with Scan(path) as scan:
        info = scan.info
        ink = "light" if scan.tones.light_ink else "dark"
    file.format = f"{info.width} x {info.height} pixels of {info.bits} bits, {counted(info.pages, 'page')}"
    file.assumed.append(f"The ink is taken as {ink}.")
    if info.dpi_warning or not info.tagged_dpi:
        file.questions.append(f"The resolution must be given: {info.dpi_warning}.")
    else:
        file.used.append("The resolution is {:g} x {:g} dpi.".format(*info.tagged_dpi))
    if info.orientation != 1:
        file.used.append(f"It is turned or mirrored as its orientation tag, {info.orientation}, says.")


def _described(study: Study, catalogues: bool = True) -> list[str]:
    """`catalogues` is whether their files are read, to count their events."""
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
