"""The table of metadata: a job for each row, and what its cells mean."""

import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Literal, TypeVar

from seismo_core.basics import InputError, about
from seismo_core.correction import Geometry, Timing
from seismo_core.formats import Sensor, Station
from seismo_core.formats.fields import is_number, parse_field
from seismo_core.formats.input_file import InputFile, InputFiles
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.formats.tables.reading import is_blank, parse_table
from seismo_core.instruments import Instrument
from seismo_core.parameters import Settings, declared, parameter
from seismo_core.scan.opening import SCAN_SUFFIXES
from seismo_core.study.document.parts import ArchiveMetadata

MAX_SHEETS = 500_000
Model = TypeVar("Model", bound=Settings)


class Layout(Settings):
    """How a scan is to be read."""

    page: int = parameter(1, "page", "The page of a TIFF file.", ge=1)
    dpi: float | None = parameter(None, "dpi", "The resolution to use instead of the one in the file.", gt=0)
    rotation_deg: float = parameter(0.0, "rotation_deg", "The clockwise turn that makes time run to the right.")
    mirror: bool = parameter(False, "mirror", "Swap left and right, after the turn.")
    ink: Literal["auto", "light", "dark"] = parameter(
        "auto", "ink", "Whether the lines are lighter or darker than the paper."
    )
    lines: Literal["down", "up"] = parameter(
        "down", "lines", "The direction in which the drum lines follow each other."
    )
    swing_mm: float | None = parameter(None, "swing_mm", "A limit on the amplitude.", ge=1, le=300)
    ignore_tear: bool = parameter(False, "ignore_tear", "Trace the sheet even if it seems to be torn.")


CONSTANTS = ("period_s", "damping", "galvo_period_s", "galvo_damping", "gain", "gain_period_s", "friction")
RENAMED = {"code": "station", "name": "site", "model": "arc_model"}
_OTHER_NAMES = {
    "file": ["scan", "filename", "image"],
    "station": ["code", "station_code"],
    "site": ["site_name"],
    "latitude": ["lat"],
    "longitude": ["lon"],
    "channel": ["component"],
    "dpi": ["resolution"],
    "start": ["start_time"],
    "paper_speed_mm_min": ["paper_speed"],
    "arm_length_mm": ["arm_length"],
    "original_location": ["location_of_original"],
}
_PARTS = (Layout, Station, Sensor, Timing, Geometry, ArchiveMetadata)
_FIELDS = {
    RENAMED.get(name, name): field for part in _PARTS for name, field in part.model_fields.items() if declared(field)
}
COLUMNS = {name: _OTHER_NAMES.get(name, []) for name in (*_FIELDS, "instrument", *CONSTANTS)}
_NUMBERS = {*CONSTANTS, *(name for name, field in _FIELDS.items() if is_number(field))} - {"latitude", "longitude"}


@dataclass(frozen=True)
class Job:
    """The work for one sheet. It is sent to a worker, so it holds only text, and the worker interprets the cells."""

    sheet: str
    """The scan's path within the folder, with `#2` for a second page. It names the outputs."""
    scan: str
    output: str
    waveform_suffix: str
    cells: Mapping[str, str]
    overwrite: bool = False
    """Whether its outputs may replace an edited study, or files of another kind."""

    def target(self, suffix: str) -> Path:
        return Path(self.output) / (self.sheet + suffix)

    @property
    def digest(self) -> str:
        """A hash of the job's inputs. It leaves out the scan's date, because copying a folder changes that date."""
        size = Path(self.scan).stat().st_size if Path(self.scan).is_file() else 0
        return hashlib.sha256(repr((sorted(self.cells.items()), size, self.waveform_suffix)).encode()).hexdigest()[:16]

    def _values(self, model: type[Settings], names: Mapping[str, str]) -> dict[str, Any]:
        values = {}
        for name, column in names.items():
            with about(column):
                if column in self.cells:
                    values[name] = parse_field(name, model.model_fields[name], self.cells[column])
        return values

    def part(self, model: type[Model]) -> Model:
        return model.checked(**self._values(model, {name: RENAMED.get(name, name) for name in model.model_fields}))

    def instrument(self, files: InputFiles | None = None) -> Instrument:
        """A catalogue name or a SPEC, with any constants replaced; or the constants alone."""
        constants = self._values(Instrument, {name: name for name in CONSTANTS})
        if "instrument" in self.cells:
            timing = self.part(Timing)
            return parse_instrument(self.cells["instrument"], timing.first_mark or timing.start, files=files).changed(
                **constants
            )
        kind = (
            "unknown" if "gain" not in constants else "galvanometric" if "galvo_period_s" in constants else "mechanical"
        )
        return Instrument.checked(kind=kind, **constants)


def read_rows(metadata: InputFile, one_of: Sequence[Sequence[str]]) -> tuple[dict[int, dict[str, str]], dict[str, str]]:
    """Return the cells that are not blank, by line number, and the reason for each row that cannot be read."""
    metadata.account.content, metadata.account.format = "sheets", "table"
    table = parse_table(
        metadata.text(),
        metadata,
        {},
        {"file": _OTHER_NAMES["file"], **COLUMNS},
        one_of=one_of,
        lenient=True,
        max_rows=MAX_SHEETS,
    )
    rows, refused = {}, {f"Line {line}": cause for line, cause in table.skipped.items()}
    readers = {name: table.reader(name) for name in _NUMBERS & table.cells.keys()}
    for row, line in enumerate(table.lines):
        cells = {name: column[row] for name, column in table.cells.items() if not is_blank(column[row])}
        try:  # numbers are read here, because only the whole table shows whether 1,200 means 1200 or 1.2
            rows[line] = cells | {name: f"{read(row):.12g}" for name, read in readers.items() if name in cells}
        except InputError as error:
            refused[cells.get("file", f"Line {line}").replace("\\", "/")] = str(error)
    return rows, refused


def read_jobs(
    folder: Path, metadata: InputFile, output: Path, waveform_suffix: str
) -> tuple[list[Job], dict[str, str]]:
    """Return the jobs, and the reason for each row or scan in the folder that has no job."""
    jobs: dict[str, Job] = {}
    rows, refused = read_rows(metadata, [["file"]])
    for line, cells in rows.items():
        file = PurePosixPath(cells.pop("file", "").replace("\\", "/"))
        page = cells.get("page", "1")
        sheet = f"{file}#{page}" if page != "1" and page.isdigit() else str(file)
        if not file.name or file.is_absolute() or ".." in file.parts or ":" in file.parts[0]:
            refused[f"Line {line}"] = f"Line {line} must name a file within the folder, by its path from there."
        elif sheet.casefold() in jobs:
            refused[f"Line {line}"] = f"Line {line} repeats {sheet}; the first row is used."
        else:
            jobs[sheet.casefold()] = Job(sheet, str(_on_disk(folder / file)), str(output), waveform_suffix, cells)
    named = {Path(job.scan) for job in jobs.values()}
    for path in sorted(folder.rglob("*")):
        if (
            path.suffix.lower() in SCAN_SUFFIXES
            and path not in named
            and not path.name.startswith(".")
            and output not in path.parents
        ):
            refused.setdefault(path.relative_to(folder).as_posix(), f"It has no row in {metadata.path.name}.")
    if not jobs:
        raise InputError(f"{metadata} names no scan. {next(iter(refused.values()))}")
    return list(jobs.values()), refused


def _on_disk(path: Path) -> Path:
    """Find a file whose name may be in another Unicode form.

    macOS stores ç as c and a cedilla, and a name keeps that form when the file is copied to another system.
    """
    apart = Path(unicodedata.normalize("NFD", str(path)))
    return apart if not path.exists() and apart.exists() else path
