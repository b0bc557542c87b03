"""The real crops with checkpoints, also flipped, tilted and at other sizes, scored as `score_crops.py` does."""

import json

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.marks.finding import trace_without_marks
from seismo_core.tracing.piece import evenly
from support.data import correlation, shared, table

CLICKS = {"alq-1970-pulse": 2, "hrv-pink": 2, "hrv-quake": 2, "hrv-thick": 2, "milne-grid": 2, "susuman-1978": 2}
"""How many each may take."""
HARDER = {
    "itr-1990": 2,
    "jas-photocopy": 4,
    "tokyo-1894": 3,
    "uccle-1954-fast": 2,
    "uccle-1954-middle": 3,
    "weston-drum-waves": 3,
}
VARIANTS = ("as it is", "upside down", "backwards", "half size", "double size", "tilted")
TILT_DEG = 10


class Crop:
    """`name` is that of a real crop, or a folder like theirs. A variant is written into `scratch`."""

    def __init__(self, name, variant="as it is", scratch=None):
        folder = shared(f"data/crops/{name}") if isinstance(name, str) else name
        self.case, self.path = json.loads((folder / "case.json").read_text()), next(folder.glob("scan.*"))
        image = Image.open(self.path)
        scale = {"half size": 0.5, "double size": 2}.get(variant, 1)
        flips = np.array([variant == "backwards", variant == "upside down"])
        self._moved = lambda points: (np.where(flips, np.subtract(image.size, 1) - points, points) + 0.5) * scale - 0.5
        if variant != "as it is":
            size = (np.array(image.size) * scale).astype(int)
            changed = Image.fromarray(np.flip(np.asarray(image), tuple(np.flatnonzero(flips[::-1]))))
            self.path = scratch / "scan.png"
            changed.resize(tuple(size), Image.Resampling.LANCZOS, (0, 0, *size / scale)).save(self.path)
        order = -1 if flips[0] else 1
        self.ends = self._moved([self.case["start"], self.case["end"]])[::order]
        self.checkpoints = self._moved(self.case["checkpoints"])[::order]
        self.rows = np.sort(self._moved([(0, row) for row in self.case["y_range"]])[:, 1])
        self.tolerance = self.case["tolerance_px"] * scale
        self.reference = None
        if (folder / "reference.csv").exists():
            self.reference = self._moved(table(folder / "reference.csv")[:, :2])
        dpi = [float(value) * scale for value in str(self.case["dpi"]).split("x")]
        self._turn, self._corner = np.eye(2), np.zeros(2)
        if variant == "tilted":
            self._tilt(Frame(dpi_x=dpi[0], dpi_y=dpi[-1]))
        self.tracer = Tracer(open_scan(self.path), Frame(dpi_x=dpi[0], dpi_y=dpi[-1]))

    def _tilt(self, frame):
        """Turn the image alone. `through` takes and gives points on the upright image."""
        pixels = np.atleast_3d(Image.open(self.path))
        self._turn = frame.to_px(frame.changed(rotation_deg=TILT_DEG).to_mm(np.eye(2)))
        corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * pixels.shape[1::-1] @ self._turn
        self._corner = corners.min(axis=0)
        places = np.indices(np.ptp(corners, axis=0).astype(int)).T
        sources = self._upright(places).transpose(2, 0, 1)[::-1]
        planes = [map_coordinates(plane, sources, cval=np.median(plane)) for plane in pixels.transpose(2, 0, 1)]
        Image.fromarray(np.dstack(planes).squeeze()).save(self.path)

    def _upright(self, points):
        return (points + self._corner) @ np.linalg.inv(self._turn)

    def misses(self, curve):
        return KDTree(evenly(curve, 0.5)).query(self.checkpoints)[0]

    def is_right(self, curve):
        inside = np.abs(np.clip(curve[:, 1], *self.rows) - curve[:, 1]).max() <= self.tolerance
        return inside and self.misses(curve).max() <= self.tolerance

    def through(self, chosen):
        """The curve through the ends and the checkpoints with these numbers, as the command traces it."""
        clicks = np.vstack([self.ends[0], self.checkpoints[sorted(chosen)], self.ends[1]])
        return self._upright(trace_without_marks(self.tracer, clicks @ self._turn - self._corner).points)

    def hits_by_click(self, most=8):
        """The checkpoints hit as each is added where the curve is worst, and whether it ends up right."""
        chosen, hits = [], []
        while True:
            misses = self.misses(curve := self.through(chosen))
            hits.append(int(np.sum(misses <= self.tolerance)))
            if self.is_right(curve) or len(chosen) + 2 >= most:
                return hits, self.is_right(curve)
            misses[chosen] = -1
            chosen.append(int(misses.argmax()))

    def correlation(self, curve):
        ordered = curve[np.argsort(curve[:, 0])]
        return correlation(np.interp(self.reference[:, 0], *ordered.T), self.reference[:, 1])
