"""The parts of a study that belong to one record: its sheet or file, its lines and its picks."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from seismo_core.basics import InputError, Point
from seismo_core.correction import DrumLine, Geometry, Timing
from seismo_core.formats import Sensor
from seismo_core.formats.file_choices import FileChoices
from seismo_core.instruments import Instrument
from seismo_core.location.arrivals import Motion, motion_parameter, weight_parameter
from seismo_core.parameters import Settings, parameter, renamed
from seismo_core.scan import Frame
from seismo_core.study.calibration.settings import CalibrationTrace
from seismo_core.times import Utc
from seismo_core.tracing.ink.painting import Paint
from seismo_core.tracing.piece import Piece


class Display(Settings):
    """How a scan is shown. None of this affects tracing."""

    black_percent: float = parameter(
        0.0, "Black", "This grey level and all darker ones are shown as black.", unit="%", ge=0, le=100
    )
    white_percent: float = parameter(
        100.0, "White", "This grey level and all lighter ones are shown as white.", unit="%", ge=0, le=100
    )
    invert: bool = parameter(False, "Invert", "Show the negative. The scan itself is never changed.")
    crop_px: tuple[Point, Point] | None = None
    """Two opposite corners of the part that is shown."""


class ArchiveMetadata(Settings):
    """What an archive records of the original, beyond what the science needs."""

    sensor_type: str = parameter(
        "", "Sensor type", "Like Press-Ewing or Benioff.", empty="the instrument's name", max_length=200
    )
    recorder_type: str = parameter("", "Recorder type", "Like a Teledyne helicorder.", max_length=200)
    recording_type: str = parameter(
        "", "Recording type", "Photographic, smoked paper, hot stylus or ink.", max_length=200
    )
    original_location: str = parameter(
        "", "Original is kept at", "Country, city, institution and room.", max_length=500
    )
    contact: str = parameter("", "Contact", "How to contact the owner of the original.", max_length=500)
    image_doi: str = parameter("", "Scan's DOI", "The DOI of the scan, if it has one.", max_length=200)
    notes: str = parameter("", "Notes", "Anything else, such as where these facts come from.", max_length=2000)


class Sheet(Settings):
    path: Path
    page: int = 0
    fingerprint: str
    frame: Frame
    dpi_source: Literal["file", "typed", "measured", "unknown"] = "file"
    """Where the resolution came from. While it is unknown, the frame has a placeholder that serves only for display."""
    ink: Literal["auto", "light", "dark"] = parameter(
        "auto",
        "Ink",
        "Smoked paper and negatives have light lines on a dark ground.",
        choices={"auto": "Detect", "light": "Light on dark", "dark": "Dark on light"},
    )
    display: Display = renamed(Display(), released_as="look")
    painted_out: tuple[Paint, ...] = ()
    synthetic: bool = False
    metadata: ArchiveMetadata = renamed(ArchiveMetadata(), released_as="holding")

    @property
    def light_ink(self) -> bool | None:
        return None if self.ink == "auto" else self.ink == "light"

    def known_frame(self) -> Frame:
        if self.dpi_source == "unknown":
            text = f"The resolution of {self.path.name} is not known. Type it or measure it first."
            raise InputError(text, code="no-resolution", setting="curve")
        return self.frame


class Line(Settings):
    """One turn of the drum; see `DrumLine`."""

    piece: Piece = Piece()
    marks_px: tuple[Point, ...] = ()
    rest_line_px: tuple[Point, Point] | None = None
    slips_px: tuple[Point, ...] = ()
    hour_marks_px: tuple[tuple[Point, Point], ...] = ()
    helix_slope: float = 0.0
    neighbours_px: tuple[tuple[Point, ...], ...] = ()
    mark_width_mm: float | None = None
    """The width of the marks on the paper, if they were found. It gives their starts when the sheet is mirrored."""

    def as_drum_line(self) -> DrumLine:
        return DrumLine(
            self.piece.curve(),
            self.marks_px,
            self.rest_line_px,
            self.slips_px,
            self.hour_marks_px,
            self.helix_slope,
            self.neighbours_px,
        )


class Pick(Settings):
    """An arrival. On paper it is stored as a position, so that it stays on the same ink when the timing changes."""

    line: int = 0
    point_px: Point | None = None
    time: Utc | None = None
    """The time of a pick in a waveform file, by the file's own clock."""
    weight: float = weight_parameter()
    motion: Motion = motion_parameter()
    used: bool = True
    """Whether the pick is used to locate the event."""


class Digital(Settings):
    """A channel in a waveform file. Like a scan, the file is referred to and never altered."""

    path: Path
    fingerprint: str
    code: str
    choices: FileChoices = FileChoices(recall=False)
    """The user's choices for reading a text file."""


class Output(Settings):
    quantity: Literal["paper", "ground"] = parameter(
        "paper",
        "Waveform",
        "The trace as written, or with the instrument's response removed.",
        choices={"paper": "As recorded", "ground": "Ground displacement"},
    )
    low_hz: float | None = parameter(
        None, "Band from", "The lowest frequency that is restored in full.", unit="Hz", empty="usable", gt=0, le=500
    )
    high_hz: float | None = parameter(
        None, "Band to", "The highest frequency that is restored in full.", unit="Hz", empty="usable", gt=0, le=500
    )


class Measured(Settings):
    """A value that the program measured, with one standard deviation if that is known."""

    value: float
    error: float | None = None


class Record(Settings):
    """One component of one event at one station."""

    event: str
    station: str
    sheet: str | None = None
    digital: Digital | None = None
    """A record is either traced on a sheet or read from a file."""
    lines: tuple[Line, ...] = (Line(),)
    swing_mm: float | None = parameter(
        None,
        "Largest amplitude",
        "Follow the ink no further than this above and below the clicks.",
        unit="mm",
        empty="no limit",
        ge=1,
        le=300,
    )
    geometry: Geometry = Geometry()
    timing: Timing = Timing()
    sensor: Sensor = Sensor()
    instrument: Instrument = Instrument()
    calibration: CalibrationTrace = CalibrationTrace()
    picks: dict[Literal["P", "S"], Pick] = {}
    output: Output = Output()
    measured: dict[str, Measured] = {}
    """The measurements, by the setting's name. A setting counts as measured while it has this value, else as typed."""
    dismissed: tuple[str, ...] = ()
    """The texts of the suspected mistakes that the user has dismissed because the record is correct."""

    @model_validator(mode="after")
    def _picks_are_on_lines(self) -> Self:
        if not self.lines or any(not 0 <= pick.line < len(self.lines) for pick in self.picks.values()):
            raise ValueError("a record needs a line, and its picks must be on its lines")
        if (self.sheet is None) == (self.digital is None):
            raise ValueError("a record needs either a sheet or a waveform file")
        return self

    @property
    def traced(self) -> bool:
        return any(line.piece.stretches for line in self.lines)

    @property
    def has_samples(self) -> bool:
        return self.traced or self.digital is not None

    def measurement(self, name: str) -> Measured | None:
        """Return the measurement of a geometry or timing setting, unless the user has changed the setting since."""
        found = self.measured.get(name)
        value = getattr(self.geometry, name) if name in Geometry.model_fields else getattr(self.timing, name)
        return found if found and found.value == value else None

    def with_measured(self, **errors: float | None) -> "Record":
        """The record, with a note that the present values of these settings were measured with these errors."""
        values = dict(self.geometry) | dict(self.timing)
        found = {name: Measured(value=values[name], error=error) for name, error in errors.items()}
        return self.changed(measured=self.measured | found)

    def with_line(self, index: int, **values: Any) -> "Record":
        return self.changed(lines=(*self.lines[:index], self.lines[index].changed(**values), *self.lines[index + 1 :]))

    def with_pick(self, phase: Literal["P", "S"], pick: Pick) -> "Record":
        """Moving a pick keeps its weight and first motion."""
        if old := self.picks.get(phase):
            pick = old.changed(line=pick.line, point_px=pick.point_px, time=pick.time)
        return self.changed(picks={**self.picks, phase: pick})

    def without_line(self, index: int) -> "Record":
        picks = {
            phase: pick.changed(line=pick.line - (pick.line > index))
            for phase, pick in self.picks.items()
            if pick.line != index
        }
        return self.changed(lines=self.lines[:index] + self.lines[index + 1 :] or (Line(),), picks=picks)
