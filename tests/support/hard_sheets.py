"""Drawn sheets with known truth, each hard in its own way. The tracing benchmark uses them too."""

import json

import numpy as np
import tifffile

from seismo_core.synthetic.drawing import Design, draw_sheet
from seismo_core.synthetic.motion import band_noise, wave_train

PHOTO = {"paper": "photographic"}
DESIGNS = {
    "plain": (Design(arm_length_mm=200, arm_shift_mm=3, hour_mark=3), 16),
    "fine-1200": (
        Design(dpi=1200, arm_length_mm=300, mark_style="offset", paper_speed_mm_min=15, line_width_mm=0.12),
        10,
    ),
    "coarse-300": (Design(dpi=300, **PHOTO, line_width_mm=0.3, paper_speed_mm_min=30), 22),
    "thick": (Design(**PHOTO, line_width_mm=0.45, paper_speed_mm_min=30, mark_style="offset", mark_offset_mm=1.1), 14),
    "tangled": (Design(**PHOTO, line_width_mm=0.22, neighbour_mm=1.6), 14),
    "noisy": (Design(dpi=400, arm_length_mm=150, arm_shift_mm=-5, noise=14, mark_style="offset", hour_mark=1), 18),
    "rubbed": (Design(arm_length_mm=250, erasures=8, scribbles=3, helix_slope=0.015), 12),
    "slipped": (Design(**PHOTO, line_width_mm=0.2, mark_style="stylus", mark_offset_mm=1.5), 12),
    "clipped": (Design(arm_length_mm=180, paper_speed_mm_min=30), 20),
    "short-period": (
        Design(
            dpi=400,
            **PHOTO,
            line_width_mm=0.25,
            line_spacing_mm=2.5,
            paper_speed_mm_min=60,
            fading=0.7,
            mark_length_s=0.5,
        ),
        4.5,
    ),
    "overexposed": (Design(dpi=300, **PHOTO, line_width_mm=0.4, exposure=8, fading=0.9, paper_speed_mm_min=30), 15),
    "blurred": (Design(dpi=300, **PHOTO, line_width_mm=0.25, blur_mm=0.14, noise=5, paper_speed_mm_min=30), 12),
    "restless": (
        Design(
            dpi=200,
            **PHOTO,
            line_width_mm=0.35,
            line_spacing_mm=6,
            microseisms_mm=0.9,
            paper_speed_mm_min=30,
            mark_style="offset",
            mark_offset_mm=-2.5,
            mark_length_s=2.5,
        ),
        5,
    ),
    "jpeg": (Design(dpi=200, **PHOTO, line_width_mm=0.3, jpeg_quality=20, paper_speed_mm_min=30), 14),
}


def write_sheet(name, folder, seed=0):
    """A folder with scan.tif, reference.csv, marks.csv and sheet.json, laid out as the reference data are."""
    design, swing = DESIGNS[name]
    seed += list(DESIGNS).index(name)
    design = Design(**{**vars(design), "seed": seed})
    time, rng = np.arange(0, 400, 0.04), np.random.default_rng(seed)
    height = swing * wave_train(time, rng) + design.microseisms_mm * band_noise(time, 4, 9, rng)
    if name == "short-period":
        time = np.arange(0, 150, 0.005)
        age = np.maximum(time - 30, 0) / 15
        height = 0.45 * swing * age * np.exp(1 - age) * band_noise(time, 0.6, 1.8, rng)
    if name == "slipped":
        height -= 1.5 * np.clip((time - 215) / 2, 0, 1)
    if name == "clipped":
        height = np.clip(height, -10, 12)
    drawn = draw_sheet(design, time, height)
    folder.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(folder / "scan.tif", drawn.image, resolution=(design.dpi, design.dpi))
    scored = np.convolve(drawn.in_mark, np.ones(round(1 / time[1])), "same") == 0
    marks = np.c_[drawn.marks_px, design.first_mark_s + 60 * np.arange(len(drawn.marks_px))]
    for file, header, table in (
        ("reference.csv", "x_px,y_px,scored,time_s,amplitude_mm", np.c_[drawn.curve_px, scored, time, height]),
        ("marks.csv", "x_px,y_px,time_s", marks),
    ):
        np.savetxt(folder / file, table, fmt="%.4f", delimiter=",", header=header, comments="")
    (folder / "sheet.json").write_text(json.dumps({**vars(design), "rest_line_px": drawn.rest_line_px.tolist()}))
    return folder
