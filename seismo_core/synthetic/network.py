"""The demo's second event: five old instruments at five stations, drawn from a known mechanism and then traced."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import scipy

from seismo_core import tracing
from seismo_core.basics import Array, Progress, no_progress
from seismo_core.correction import Geometry, Timing
from seismo_core.earth import Ray
from seismo_core.faults import MomentTensor, Plane
from seismo_core.formats import Event, Sensor, Station, read_model
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.greens import greens_functions
from seismo_core.scan import open_scan
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Line, Record
from seismo_core.study.document.sheets import sheet_of
from seismo_core.synthetic.demo import write_sheet
from seismo_core.synthetic.drawing import Design, DrawnSheet, draw_sheet
from seismo_core.synthetic.sequence import add_bulletin
from seismo_core.tensor import TensorSettings
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.times import parse_utc
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece

MECHANISM = Plane(262, 60, -130)
MW = 5.15
DEPTH_KM = 14.0
EVENT = Event(
    name="Synthetic network event", time=parse_utc("1935-01-04 14:41:30"), latitude=40.6, longitude=27.6, depth_km=10
)
MODEL, REVERSED = "ak135-crust", "SYN3"
_DURATION_S, _EARLY_S, _DELTA_S = 300, 50, 0.05


@dataclass(frozen=True)
class _Site:
    code: str
    position: tuple[float, float]
    channel: str
    instrument: str
    clock_error_s: float


_SITES = (
    _Site("SYN1", (43.4, 26.6), "EW", "Wiechert 12.6 s", 0),
    _Site("SYN2", (41.9, 31.2), "NS", "Galitzin 12 s:gain=250", 1.5),
    _Site(REVERSED, (38.2, 30.4), "NE", "Wiechert 12.6 s", -1),
    _Site("SYN4", (37.9, 25.6), "NW", "Milne-Shaw:gain=150", 2),
    _Site("SYN5", (40.8, 23.4), "Z", "Galitzin 25 s:gain=200", -2),
)


def add_network_event(study: Study, folder: Path, progress: Progress = no_progress) -> tuple[Study, str]:
    """Draw and trace the network event's sheets, and give it a bulletin.

    One pen is wired backwards, and the study is not told the clocks' errors.
    """
    study, event = study.add("events", EVENT)
    model = read_model(MODEL)
    settings = TensorSettings(low_hz=0.025, high_hz=0.07, published=str(MECHANISM))
    rays = [Ray.between((40.6, 27.6), DEPTH_KM, site.position) for site in _SITES]
    greens = greens_functions(model, [DEPTH_KM], [ray.distance_km for ray in rays], 2.0, _DURATION_S)
    elements = np.array(MomentTensor.of_plane(MECHANISM, 10 ** (1.5 * MW + 9.1)).elements)
    time = np.arange(0, _DURATION_S, _DELTA_S)
    for number, (site, ray, functions) in enumerate(zip(_SITES, rays, greens, strict=True)):
        progress(number / len(_SITES))
        sensor = Sensor(channel=site.channel, polarity="normal")
        instrument = parse_instrument(site.instrument)
        assert sensor.direction_deg and ray.azimuth_deg is not None and ray.back_azimuth_deg is not None and EVENT.time
        up, away, across = elements @ functions.for_elements(ray.azimuth_deg)[0]
        turn = np.radians(sensor.direction_deg[0] - ray.back_azimuth_deg - 180)
        ground = up if site.channel == "Z" else away * np.cos(turn) + across * np.sin(turn)
        frequency = np.fft.rfftfreq(1024, 2.0)
        delay = np.exp(-2j * np.pi * frequency * (functions.start_s + _EARLY_S + site.clock_error_s))
        written = np.fft.irfft(np.fft.rfft(ground, 1024) * instrument.response().at(frequency) * delay, 40 * 1024) * 40
        smoked = site.instrument.startswith("Wiechert")
        design = Design(
            paper="smoked" if smoked else "photographic",
            arm_length_mm=400 if smoked else None,
            line_width_mm=0.2,
            paper_speed_mm_min=25,
            mark_length_s=0.4,
            seed=number,
        )
        drawn = draw_sheet(design, time, written[: len(time)] * (-1 if site.code == REVERSED else 1))
        path = write_sheet(folder / f"synthetic-{site.code}.tif", drawn.image, design.dpi)
        with open_scan(path) as scan:
            sheet = sheet_of(scan).changed(synthetic=True)
            piece = _traced(Editor(tracing.Tracer(scan, sheet.frame, arm_length_mm=design.arm_length_mm)), drawn)
        study, sheet_key = study.add("sheets", sheet)
        study, station = study.add(
            "stations", Station(code=site.code, latitude=site.position[0], longitude=site.position[1])
        )
        first_mark = EVENT.time + timedelta(seconds=design.first_mark_s - _EARLY_S)
        record = Record(
            event=event,
            station=station,
            sheet=sheet_key,
            sensor=sensor,
            instrument=instrument,
            lines=(Line(piece=piece, marks_px=_points(drawn.marks_px)),),
            timing=Timing(first_mark=first_mark),
            geometry=Geometry(arm_length_mm=design.arm_length_mm),
        )
        study = study.add("records", record)[0]
    study = add_bulletin(study, event, DEPTH_KM)
    return study.put("tensors", event, EventTensorSettings(method="waveforms", settings=settings, model=model)), event


def _points(points_px: Array) -> tuple[tuple[float, float], ...]:
    return tuple((x, y) for x, y in np.round(points_px, 2).tolist())


def _traced(editor: Editor, drawn: DrawnSheet) -> Piece:
    """Trace a drawn sheet, with a click at each end and on each tip that reaches a neighbouring line."""
    height = drawn.curve_px[:, 1] - np.median(drawn.curve_px[:, 1])
    tips = scipy.signal.find_peaks(np.abs(height), height=60)[0]
    clicks = _points(drawn.curve_px[[20, *tips, -20]])
    return Piece(clicks=clicks, stretches=tuple(editor.join(start, end, "ink") for start, end in pairwise(clicks)))
