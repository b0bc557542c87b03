"""The worked example: a made-up earthquake, written by a Wiechert on smoked paper."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from seismo_core.basics import Array
from seismo_core.correction import Geometry, Timing
from seismo_core.earth.rays import Phase, Ray
from seismo_core.files import write_own_file
from seismo_core.formats import Event, Sensor, Station
from seismo_core.instruments import Instrument
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.scan import Scan
from seismo_core.spectra import Medium
from seismo_core.study.document.model import Study
from seismo_core.study.document.sheets import add_sheet, sheet_of
from seismo_core.synthetic.drawing import Design, DrawnSheet, draw_sheet
from seismo_core.synthetic.motion import band_noise, brune_wave, surface_waves
from seismo_core.times import parse_utc

DESIGN = Design(
    paper_speed_mm_min=24, arm_length_mm=200, line_width_mm=0.17, mark_length_s=0.5, first_mark_s=12, seed=11
)
INSTRUMENT = Instrument(
    kind="mechanical", period_s=9, damping=0.4, gain=200, errors={"period_s": 0.3, "damping": 0.04, "gain": 20}
)
MW = 5.6
ORIGIN = parse_utc("1912-08-09 01:29:10")
FIRST_MARK = parse_utc("1912-08-09 01:30:00")


@dataclass(frozen=True)
class Demo:
    study: Study
    record: str
    drawn: DrawnSheet
    time_s: Array
    """Seconds after the first mark."""
    deflection_mm: Array
    ground_m: Array


def build_demo(folder: Path) -> Demo:
    """Draw the sheet into a folder. The study knows the station's constants; tracing and the arm are left to do."""
    rng = np.random.default_rng(DESIGN.seed)
    time = np.arange(0, 285, 0.04)
    ray = Ray.between((40.7, 27.2), 12, (44.6, 22.6))
    origin_s = DESIGN.first_mark_s + (ORIGIN - FIRST_MARK).total_seconds()
    ground = 1e-7 * band_noise(time, 4, 8, rng) + surface_waves(time, origin_s + ray.distance_km / 3.15, 1.3e-4)
    waves: tuple[tuple[Phase, float, float, float], ...] = (("P", 6000, 0.4, 0.25), ("S", 3500, 0.63, 0.16))
    for phase, speed, radiation, corner_hz in waves:
        level = 10 ** (1.5 * MW + 9.1) * radiation * 2 / (4 * np.pi * 2700 * speed**3 * 1000 * ray.hypocentral_km)
        ground += brune_wave(time, origin_s + (ray.travel_time_s(phase) or 0), level, corner_hz, 1 / corner_hz)
    length = 2 * len(time)
    response = INSTRUMENT.response().at(np.fft.rfftfreq(length, time[1]))
    deflection = np.fft.irfft(np.fft.rfft(ground, length) * response)[: len(time)]
    drawn = draw_sheet(DESIGN, time, deflection)
    path = write_sheet(folder / "synthetic-sheet.tif", drawn.image, DESIGN.dpi)
    with Scan(path) as scan:
        study, key = add_sheet(Study(), sheet_of(scan).changed(synthetic=True))
    record = study.records[key].changed(
        geometry=Geometry(drum_radius_mm=DESIGN.drum_radius_mm, slope_is="helix"),
        timing=Timing(first_mark=FIRST_MARK, mark_length_s=DESIGN.mark_length_s),
        sensor=Sensor(channel="BHN", polarity="normal"),
        instrument=INSTRUMENT,
    )
    event = Event(name="Synthetic event", time=ORIGIN, latitude=40.7, longitude=27.2, depth_km=12)
    station = Station(code="DEMO", name="Synthetic station", latitude=44.6, longitude=22.6, elevation_m=100)
    study = (
        study.put("records", key, record).put("events", record.event, event).put("stations", record.station, station)
    )
    drawn_with = MagnitudeSettings(mw_method="spectra", medium=Medium(spreading="1/r"))  # its waves are Brune pulses
    study = study.put("magnitudes", record.event, drawn_with)
    return Demo(study, key, drawn, time - DESIGN.first_mark_s, deflection, ground)


def write_sheet(path: Path, pixels: Array, dpi: float) -> Path:
    """Write a TIFF with a visible label that says that it is synthetic."""
    image = Image.fromarray(pixels)
    label = "SYNTHETIC SHEET - drawn by Smoketrace, not a real record"
    ImageDraw.Draw(image).text((70, 4), label, fill=225, font=ImageFont.load_default(38))
    content = io.BytesIO()
    image.save(content, "TIFF", dpi=(dpi, dpi))
    write_own_file(path, content.getvalue())
    return path
