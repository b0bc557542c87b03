"""Parts of the real crops, as other scanners and cameras would give them. Each is a folder like those of the crops."""

import json

import numpy as np
from PIL import Image

from support.crops import CLICKS, HARDER
from support.data import shared

NAMES = sorted([*CLICKS, *HARDER])


def write_spoiled(seed, folder):
    """The seed chooses the crop, its rows, its size, its tones, its lighting, its noise and its JPEG quality."""
    random = np.random.default_rng(seed)
    source = shared(f"data/crops/{NAMES[seed % len(NAMES)]}")
    case, image = json.loads((source / "case.json").read_text()), Image.open(source / "scan.png").convert("L")
    high, low = case["y_range"]
    top = random.integers(0, max(high - 3 * case["tolerance_px"], 0) + 1)
    bottom = random.integers(min(low + 3 * case["tolerance_px"], image.height), image.height + 1)
    scale = np.exp(random.uniform(np.log(0.75), np.log(2)))
    size = (np.array([image.width, bottom - top]) * scale).astype(int)
    part = image.resize(tuple(size), Image.Resampling.BICUBIC, (0, top, size[0] / scale, top + size[1] / scale))
    flips = random.random(2) < (0.25, 0.5)
    inverted = random.random() < 0.5
    greys = _toned(np.flip(np.asarray(part), tuple(np.flatnonzero(flips[::-1]))) / 255, inverted, random)
    folder.mkdir(parents=True)
    Image.fromarray(greys).save(folder / "scan.jpg", quality=int(random.integers(50, 96)))

    def moved(points):
        points = (np.subtract(points, (0, top)) + 0.5) * scale - 0.5
        return np.where(flips, size - 1 - points, points)[:: -1 if flips[0] else 1]

    start, end = moved([case["start"], case["end"]]).tolist()
    case |= {
        "ink": "light" if (case["ink"] == "light") != inverted else "dark",
        "dpi": "x".join(f"{float(dpi) * scale:.1f}" for dpi in str(case["dpi"]).split("x")),
        "start": start,
        "end": end,
        "checkpoints": moved(case["checkpoints"]).tolist(),
        "y_range": sorted(moved([(0, high), (0, low)])[:, 1]),
        "tolerance_px": case["tolerance_px"] * scale,
    }
    (folder / "case.json").write_text(json.dumps(case))
    return folder


def _toned(greys, inverted, random):
    """Greys from 0 to 1, as bytes after another gamma, uneven light and noise."""
    greys = (1 - greys if inverted else greys) ** np.exp(random.uniform(-0.4, 0.4))
    down, across = np.meshgrid(*(np.linspace(0, 1, side) for side in greys.shape), indexing="ij")
    light = 1 - random.uniform(0, 0.35) * ((down - random.random()) ** 2 + (across - random.random()) ** 2)
    noise = random.normal(0, random.uniform(0, 0.15) * greys.std(), greys.shape)
    return np.round(255 * np.clip(greys * light + noise, 0, 1)).astype(np.uint8)
