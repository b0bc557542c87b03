"""Patches of made-up sheets: the lines of `motions` on ruled, dirty, badly scanned paper."""

import io
from functools import cache, partial

import numba
import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from motions import HEIGHT, STEP, WIDTH, Line, between, drum_lines
from seismo_core.basics import Array

_FINE = 2
"""Ink is laid down on a grid this much finer than the cells."""
_SHAPE = (HEIGHT * _FINE, WIDTH * _FINE)
_FONTS = ("DejaVu Sans", "DejaVu Serif", "DejaVu Sans:italic", "STIXGeneral:italic", "cmr10")


@numba.njit(cache=True, fastmath=True)
def _deposit(exposure: Array, points: Array, amounts: Array) -> None:
    """`amounts` is the ink per unit length on each step."""
    rows, columns = exposure.shape
    for index in range(len(amounts)):
        x0, y0 = (points[index, 0] + 0.5) * _FINE - 0.5, (points[index, 1] + 0.5) * _FINE - 0.5
        dx, dy = (points[index + 1, 0] - points[index, 0]) * _FINE, (points[index + 1, 1] - points[index, 1]) * _FINE
        length = np.hypot(dx, dy)
        count = int(length / 0.7) + 1
        ink = amounts[index] * length / count
        for part in range(count):
            x, y = x0 + dx * (part + 0.5) / count, y0 + dy * (part + 0.5) / count
            if 0 <= x < columns - 1 and 0 <= y < rows - 1:
                column, row = int(x), int(y)
                right, down = x - column, y - row
                exposure[row, column] += ink * (1 - right) * (1 - down)
                exposure[row, column + 1] += ink * right * (1 - down)
                exposure[row + 1, column] += ink * (1 - right) * down
                exposure[row + 1, column + 1] += ink * right * down


def _resized(image: Array, shape: tuple[int, ...], how: Image.Resampling = Image.Resampling.BILINEAR) -> Array:
    return np.array(Image.fromarray(image.astype(np.float32)).resize(shape[::-1], how))


def _field(rng: np.random.Generator, size: float, shape: tuple[int, ...] = _SHAPE) -> Array:
    """Noise of about RMS 1 whose blobs are `size` cells across."""
    coarse = rng.standard_normal((int(HEIGHT / size) + 2, int(WIDTH / size) + 2), np.float32)
    return 1.2 * _resized(coarse, shape, Image.Resampling.BICUBIC)


def _stroked(paths: list[Array], width: float) -> Array:
    """Lines of peak 1."""
    layer, sigma = np.zeros(_SHAPE, np.float32), max(width * _FINE / 2.6, 0.5)
    for path in paths:
        _deposit(layer, path, np.ones(len(path) - 1))
    return np.minimum(gaussian_filter(layer, sigma, truncate=3) * sigma * 3.2, 1)


def _pen(rng: np.random.Generator, lines: list[Line], width: float, stylus: bool) -> Array:
    """The lines' ink, from 0 to 1. A fast light spot leaves less, and an overexposed slow one spreads."""
    fading = rng.uniform(0, 0.35) if stylus else rng.uniform(0.35, 1)
    strength = between(rng, 1.2, 8) if stylus else between(rng, 1, 40)
    knee = between(rng, 0.8, 1.3) if rng.random() < 0.6 else between(rng, 1.3, 3)
    sigma = width / 2 / np.sqrt(2 * np.log(max(strength / 0.7, 2.6)))
    oval = between(rng, 0.45, 1.3) if rng.random() < 0.4 else 1
    faintest = between(rng, 0.1, 0.55) ** (1 / knee) / strength
    exposure = np.zeros(_SHAPE, np.float32)
    for line in lines:
        points = line.points + np.column_stack([0 * line.fuzz, line.fuzz])
        speed = np.maximum(np.hypot(*np.diff(points, axis=0).T) / STEP, 1)
        amounts = np.maximum(speed**-fading, faintest * speed**-0.15) * between(rng, 0.8, 1.25)
        _deposit(exposure, points, amounts * line.pen_down)
    exposure = gaussian_filter(exposure, (sigma * _FINE, sigma * _FINE * oval), truncate=3.5)
    exposure *= strength * sigma * _FINE * 2.5
    if rng.random() < 0.6:
        exposure *= np.exp(rng.uniform(0, 0.6 if stylus else 0.25) * _field(rng, between(rng, 0.8, 6)))
    ink = 1 - np.exp(-(exposure**knee))
    if rng.random() < 0.2:  # rubbed
        ink *= 1 - rng.uniform(0.5, 0.95) * np.clip(2 * (_field(rng, between(rng, 5, 25)) - 1.3), 0, 1)
    return ink


def _ruling(rng: np.random.Generator, lines: list[Line], width: float, decoys: list[Array]) -> Array:
    tilt, paths = rng.normal(0, 0.008), []
    if rng.random() < 0.85:
        step = between(rng, 4 * width, 120)
        for x in np.arange(-rng.uniform(0, step), WIDTH + 5, step):
            paths.append(np.array([(x, -2), (x - tilt * HEIGHT, HEIGHT + 2)]))
    decoys += paths
    if paths and rng.random() < 0.45:  # a zero line under each trace
        for line in lines:
            rest = line.points[[400, -400], 1] - line.deflection[[400, -400]] + rng.normal(0, 0.3 * width)
            paths.append(np.column_stack([(-2, WIDTH + 2), rest]))
    elif not paths or rng.random() < 0.7:
        step = between(rng, 4 * width, 120)
        for y in np.arange(-rng.uniform(0, step), HEIGHT + 5, step):
            paths.append(np.array([(-2, y), (WIDTH + 2, y + tilt * WIDTH)]))
    return _stroked(paths, width * rng.uniform(0.35, 1)) * rng.uniform(0.2, 1)


@cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_manager.findfont(name), size)


def _lettering(rng: np.random.Generator, width: float) -> Array:
    image = Image.new("L", _SHAPE[::-1])
    for _ in range(rng.integers(1, 4)):
        font = _font(rng.choice(_FONTS), int(between(rng, 4, 11) * width) * _FINE)
        text = "".join(rng.choice(list("abdefghiklmnoprstuwyEPSZNMLAT0123456789.= "), rng.integers(1, 10)))
        word = Image.new("L", (int(font.getlength(text)) + 8, int(1.4 * font.size)))
        ImageDraw.Draw(word).text((2, 0), text, 255, font)
        word = word.rotate(90, expand=True) if rng.random() < 0.2 else word
        image.paste(255, (int(rng.integers(-30, _SHAPE[1] - 30)), int(rng.integers(-10, _SHAPE[0] - 30))), word)
    return np.asarray(image, np.float32) / 255


def _handwriting(rng: np.random.Generator, width: float) -> Array:
    paths, size = [], between(rng, 2, 7) * width
    for _ in range(rng.integers(1, 5)):
        loops = gaussian_filter1d(rng.normal(size=(rng.integers(40, 220), 2)), 6, axis=0) * size * [3, 4.5]
        loops[:, 0] += np.arange(len(loops)) * size / 35 - 0.3 * loops[:, 1]
        paths.append(loops + rng.uniform(0, (WIDTH, HEIGHT)))
    return _stroked(paths, width * rng.uniform(0.6, 1.8))


def _scratches(rng: np.random.Generator, width: float, decoys: list[Array]) -> Array:
    paths, along = [], np.linspace(-1, 1, 30)[:, None]
    for _ in range(rng.integers(1, 5)):
        reach = rng.normal(0, between(rng, 10, 150), 2) * ([0.02, 3] if rng.random() < 0.12 else 1)
        paths.append(rng.uniform(0, (WIDTH, HEIGHT)) + along * reach + along**2 * rng.normal(0, 3, 2))
    decoys += [path for path in paths if np.ptp(path[:, 1]) > max(3 * np.ptp(path[:, 0]), 50)]
    return _stroked(paths, width * between(rng, 0.25, 1.2))


def _specks(rng: np.random.Generator, width: float) -> Array:
    layer, count = np.zeros(_SHAPE, np.float32), int(between(rng, 3, 500))
    sigma = between(rng, 0.15, 0.7 if count < 60 else 0.3) * width * _FINE
    layer[rng.integers(0, _SHAPE[0], count), rng.integers(0, _SHAPE[1], count)] = rng.exponential(6 * sigma**2, count)
    return np.minimum(gaussian_filter(layer, sigma, truncate=3), 1)


def _dirtied(rng: np.random.Generator, ink: Array, lines: list[Line], width: float, decoys: list[Array]) -> Array:
    """Adds to `decoys` what it draws that could be a pen's steep stroke."""
    layers = []
    if rng.random() < 0.2:
        layers.append(_ruling(rng, lines, width, decoys))
    for chance, draw, lowest, highest in (
        (0.15, _lettering, 0.5, 1),
        (0.1, _handwriting, 0.4, 1),
        (0.25, partial(_scratches, decoys=decoys), 0.1, 0.7),
        (0.6, _specks, 0.4, 1),
    ):
        if rng.random() < chance:
            layers.append(draw(rng, width) * rng.uniform(lowest, highest))
    if rng.random() < 0.15:  # stains
        layers.append(rng.uniform(0.2, 0.8) * np.clip(_field(rng, between(rng, 10, 60)) - 1.1, 0, 1))
    for layer in layers:
        ink = ink + layer * (1 - ink)
    if rng.random() < 0.15:  # what takes ink away
        scratched = _scratches(rng, width, []) if rng.random() < 0.6 else _specks(rng, width)
        ink = ink - scratched * (ink * rng.uniform(0.3, 1) + rng.uniform(0, 0.3))
    return ink


def _scanned(rng: np.random.Generator, ink: Array, width: float) -> Array:
    """Blurred, cut into pixels of any size, noisy and compressed; then resampled to cells."""
    if rng.random() < 0.5:
        ink = gaussian_filter(ink, rng.uniform(0.05, 0.3) * width * _FINE, truncate=3)
    pixel = between(rng, 0.6, min(2.2, 0.75 * width))
    shape = (int(HEIGHT / pixel), int(WIDTH / (pixel * (between(rng, 1, 1.4) if pixel < 1.4 else 1))))
    ink = _resized(ink, shape, Image.Resampling.BOX)
    noise = between(rng, 0.004, 0.09)
    ink += noise * rng.standard_normal(shape, np.float32)
    ink += noise * rng.uniform(0, 0.6) * _field(rng, between(rng, 1.2, 6), shape)
    ink += between(rng, 0.005, 0.15) * _field(rng, between(rng, 25, 200), shape)
    if rng.random() < 0.12:  # the scanner's streaks
        ink += rng.normal(0, 0.02, shape[1]) * (1 + 5 * (rng.random(shape[1]) < 0.02))
    if rng.random() < 0.15:
        ink += rng.uniform(0.3, 1.5) * (ink - gaussian_filter(ink, rng.uniform(0.8, 2.5)))
    if (chance := rng.random()) < 0.06:
        ink = (ink > rng.uniform(0.2, 0.4)).astype(np.float32)
    elif chance < 0.25:
        ink = np.clip((ink - rng.uniform(0, 0.12)) * rng.uniform(1, 1.6), 0, 1)
    if rng.random() < 0.4:
        levels = rng.uniform(70, 190)
        grey = Image.fromarray(np.clip(35 + levels * ink, 0, 255).astype(np.uint8))
        grey.save(packed := io.BytesIO(), "JPEG", quality=int(rng.integers(25, 90)))
        ink = (np.asarray(Image.open(packed), np.float32) - 35) / levels
    return _resized(ink, (HEIGHT, WIDTH))


def draw_patch(rng: np.random.Generator) -> tuple[Array, list[Line], list[Array], float]:
    """The ink in each cell, indexed [row, column]; the lines; the decoys; and the lines' width."""
    width = float(np.clip(np.exp(rng.normal(np.log(3.3), 0.4)), 1.4, 9))
    stylus = rng.random() < 0.42
    lines = drum_lines(rng, width, stylus) if rng.random() < 0.98 else []
    decoys: list[Array] = []
    return inked(rng, lines, width, stylus, decoys), lines, decoys, width


def inked(rng: np.random.Generator, lines: list[Line], width: float, stylus: bool, decoys: list[Array]) -> Array:
    """Some lines, as a scan of dirty paper shows them."""
    return _scanned(rng, _dirtied(rng, _pen(rng, lines, width, stylus), lines, width, decoys), width)
