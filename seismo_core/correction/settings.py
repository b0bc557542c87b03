"""What the user knows about the recorder: its geometry and its clock."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from seismo_core.basics import Point
from seismo_core.correction.clock_notes import EXAMPLE, parse_notes
from seismo_core.parameters import Settings, parameter
from seismo_core.times import Utc


class Geometry(Settings):
    """How the pen moved over the paper.

    Without an arm length, no arc is removed. Directions refer to the sheet with time running to the right.

    References
    ----------
    Cadek (1987); Samardjieva et al. (1998).
    """

    model: Literal["cadek", "samardjieva"] = parameter(
        "cadek",
        "Arc model",
        "Cadek allows for the drum's curvature and a shifted pivot. Samardjieva takes the paper as flat and "
        "measures the amplitude along the arc.",
        choices={"cadek": "Cadek", "samardjieva": "Samardjieva"},
    )
    arm_length_mm: float | None = parameter(
        None,
        "Arm length",
        "From the pivot to the pen's tip. Leave it blank for a photographic record.",
        unit="mm",
        empty="no arc",
        ge=10,
        le=10000,
    )
    pivot: Literal["right", "left"] = parameter(
        "right",
        "Pivot side",
        "The tips of large waves bend towards the pivot. Right is the side of later times.",
        choices={"right": "Right of the pen", "left": "Left of the pen"},
    )
    arm_shift_mm: float = parameter(
        0.0,
        "Arm shift",
        "How far the pivot lies below the rest line; negative if above.",
        unit="mm",
        ge=-500,
        le=500,
    )
    drum_radius_mm: float | None = parameter(
        None,
        "Drum radius",
        "The radius of the recording drum. It matters only for large amplitudes.",
        unit="mm",
        empty="flat paper",
        ge=5,
        le=5000,
    )
    axis_distance_mm: float | None = parameter(
        None,
        "Axis distance",
        "From the pivot to the drum's axis. Left blank, the arm is tangent to the drum.",
        unit="mm",
        empty="tangent arm",
        ge=10,
        le=15000,
    )
    skew_deg: float = parameter(
        0.0,
        "Skew",
        "The arm's angle to the paper's travel. Positive if upward strokes lean back to the left.",
        unit="°",
        ge=-45,
        le=45,
    )
    slope_is: Literal["tilt", "helix"] = parameter(
        "tilt",
        "Rest line slopes by",
        "A tilted scan is rotated until the line is level. On a helix the drum slid along its axis, so the line is "
        "sheared instead. If both apply, level the paper's edge with Rotation and choose Helix.",
        choices={"tilt": "Tilt of the scan", "helix": "Helix of the drum"},
    )

    remove_paper_shape: bool = parameter(
        True,
        "Remove it",
        "Warped or tilted paper puts the same slow wave on every line. This wave is measured on the other lines and"
        " subtracted.",
    )

    @property
    def signed_arm_mm(self) -> float | None:
        """The arm's length, negative if the pivot is on the left."""
        return self.arm_length_mm and self.arm_length_mm * (1 if self.pivot == "right" else -1)


class Timing(Settings):
    """How distance along the paper is converted to UTC.

    If the line has time marks, give the time of one of them as `first_mark`. If it has none, give `paper_speed_mm_min`
    and `start`. Both times are by the station clock, and the clock correction is added to them.

    Attributes
    ----------
    timed_mark_px : (float, float) or None
        The position, in scan pixels, of the mark whose time is `first_mark`. None means the earliest mark.
    """

    first_mark: Utc | None = parameter(
        None,
        "Timed mark",
        "The station clock's date and time at the ringed mark, like 1912-08-09 01:29:00. That is the earliest mark, "
        "unless you right-click another.",
        empty="YYYY-MM-DD hh:mm:ss",
    )
    timed_mark_px: Point | None = None
    start: Utc | None = parameter(
        None,
        "Curve starts",
        "The station clock's date and time at the first traced point. Used without marks.",
        empty="YYYY-MM-DD hh:mm:ss",
    )
    paper_speed_mm_min: float | None = parameter(
        None,
        "Paper speed",
        "It is needed if there are fewer than two marks. Otherwise it helps to count missing marks.",
        unit="mm/min",
        empty="from marks",
        ge=0.05,
        le=100000,
    )
    speed_error_percent: float = parameter(
        0.0,
        "Speed uncertainty",
        "One standard deviation of the paper speed. It widens the intervals of the results.",
        unit="%",
        ge=0,
        le=30,
    )
    mark_interval_s: float = parameter(
        60.0, "Mark interval", "The time from one mark to the next.", unit="s", ge=0.1, le=3600
    )
    mark_style: Literal["gap", "offset", "stylus"] = parameter(
        "gap",
        "Mark style",
        "The pen lifts, the pen is pushed aside, or a second stylus writes the marks.",
        choices={"gap": "Gap", "offset": "Offset", "stylus": "Separate stylus"},
    )
    mark_length_s: float = parameter(
        0.0,
        "Mark length",
        "This much of the curve is filled in after each mark. 0 leaves it as traced.",
        unit="s",
        ge=0,
        le=30,
    )
    mark_offset_mm: float | None = parameter(
        None,
        "Mark offset",
        "How far up a mark pushes the pen. If this is given, a mark that was traced is moved back onto the line.",
        unit="mm",
        empty="bridge it",
        ge=-50,
        le=50,
    )
    parallax_mm: float = parameter(
        0.0, "Parallax", "How far to the right of the resting pen the stylus writes.", unit="mm", ge=-500, le=500
    )
    clock_correction_s: float = parameter(
        0.0,
        "Clock correction",
        "Added to the station clock to give UTC: positive for a slow clock.",
        unit="s",
        ge=-86400,
        le=86400,
    )
    clock_drift_s_day: float = parameter(
        0.0,
        "Clock drift",
        "How fast the clock correction grows, counted from the timed mark or the curve's start.",
        unit="s/day",
        ge=-3600,
        le=3600,
    )
    clock_notes: str = parameter(
        "",
        "Clock notes",
        f"The clock correction at two or more times, instead of one correction and a drift. Write it like {EXAMPLE}.",
        empty="time = s; time = s",
        max_length=2000,
    )
    line_length_mm: float | None = parameter(
        None,
        "Line length",
        "The drum's circumference. It joins lines that are not traced to their ends.",
        unit="mm",
        empty="end to end",
        ge=10,
        le=100000,
    )
    delta_s: float = parameter(
        0.1,
        "Sample interval",
        "Motion too quick for this interval is filtered out first.",
        unit="s",
        ge=0.001,
        le=60,
    )

    @field_validator("clock_notes")
    @classmethod
    def _notes_can_be_read(cls, text: str) -> str:
        parse_notes(text)
        return text

    @model_validator(mode="after")
    def _one_correction(self) -> Self:
        if self.clock_notes.strip() and (self.clock_correction_s or self.clock_drift_s_day):
            raise ValueError("Give either the clock notes, or the clock correction and drift; not both.")
        return self
