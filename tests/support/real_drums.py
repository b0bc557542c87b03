"""Whole drawn sheets of real ground motion, laid out as the reference data's drums are."""

import json

import numpy as np
import obspy
from PIL import Image

from seismo_core.instruments import Instrument
from seismo_core.synthetic.drawing import Design, draw_drum
from seismo_core.synthetic.motion import band_noise
from support.data import shared

LONG_PERIOD = Instrument(kind="galvanometric", period_s=15, damping=1, galvo_period_s=100, galvo_damping=1, gain=1500)
PHOTO = {"paper": "photographic", "paper_speed_mm_min": 15, "line_spacing_mm": 7, "mark_length_s": 2}
OFFSET = {"mark_style": "offset", "mark_offset_mm": 1.5}
DRAWS = {
    "masbate": ("masbate2020", Design(dpi=300, line_width_mm=0.4, **PHOTO, **OFFSET), 900, 40),
    "kaikoura": ("kaikoura2016", Design(dpi=250, line_width_mm=0.4, **PHOTO), 1200, 42),
    "samos": ("samos2020", Design(dpi=400, line_width_mm=0.15, arm_length_mm=300, line_spacing_mm=5), 600, 28),
    "gibbs": ("gibbs2015", Design(dpi=250, line_width_mm=0.35, **PHOTO, **OFFSET), 1000, 40),
}
"""The event, the recorder, the seconds in a line, and the largest amplitude in mm."""
LINES = 13


def write_drum(draw, folder, seed=0):
    event, design, line_s, amplitude_mm = draw
    design, rng = Design(**{**vars(design), "seed": seed}), np.random.default_rng(seed)
    traces = obspy.read(shared(f"data/events/{event}/ground.mseed"))
    trace = traces[rng.integers(len(traces))].detrend().taper(0.05)
    length = 4 * len(trace)
    response = LONG_PERIOD.response().at(np.fft.rfftfreq(length, trace.stats.delta))
    spectrum = np.fft.rfft(trace.data, length) * response
    finer = round(trace.stats.delta / 0.1)
    written = np.fft.irfft(spectrum, length * finer)[: len(trace) * finer]
    written_s = np.arange(len(written)) * trace.stats.delta / finer
    time = np.arange(0, LINES * line_s, 0.1)
    onset = rng.uniform(6, 7) * line_s - written_s[np.abs(written).argmax()]
    quake = np.interp(time - onset, written_s, written * amplitude_mm / np.abs(written).max(), 0, 0)
    height = quake + 0.08 * band_noise(time, 5, 9, rng)
    drawn = draw_drum(design, time, height, LINES)
    folder.mkdir(parents=True, exist_ok=True)
    Image.fromarray(drawn.image).save(folder / "scan.jpg", quality=85, dpi=(design.dpi, design.dpi))
    since, (x, y) = time - design.first_mark_s, drawn.curve_px.T
    np.savez(folder / "truth.npz", time_s=since, amplitude_mm=height, x_px=x, y_px=y, in_mark=drawn.in_mark)
    strong = since[np.abs(quake) > 0.05 * amplitude_mm][[0, -1]]
    facts = {**vars(design), "first_mark": "1956-07-09T02:52:00", "earthquake_s": strong.tolist()}
    (folder / "sheet.json").write_text(json.dumps(facts))
    return folder
