"""A sheet as a small scanner gives it: in parts that lie askew, and differ in brightness and in noise."""

import numpy as np
import scipy
from PIL import Image


def write_parts(image, folder, dpi, count=3, overlap_px=240, seed=0, turn_deg=1.5, noise=5.0):
    """The parts' paths, and for each the matrix that takes its pixels to the sheet's. The first lies straight."""
    rng = np.random.default_rng(seed)
    pixels = np.atleast_3d(image).astype(np.float32)
    height, width, _ = pixels.shape
    step = (width - overlap_px) / count
    paths, matrices = [], []
    for number in range(count):
        angle = np.radians(rng.uniform(-turn_deg, turn_deg)) if number else 0
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        size = np.array([round(step) + overlap_px, height + (120 if number else 0)])
        middle = np.array([number * step + size[0] / 2, height / 2]) + (rng.uniform(-9, 9, 2) if number else 0)
        matrix = np.vstack([np.column_stack([turn, middle - turn @ size / 2]), (0, 0, 1)])
        planes = [
            scipy.ndimage.affine_transform(plane, turn[::-1, ::-1], matrix[1::-1, 2], size[::-1], cval=np.median(plane))
            for plane in np.moveaxis(pixels, 2, 0)
        ]
        part = np.dstack(planes) * rng.uniform(0.75, 1.05) + rng.uniform(-10, 15)
        part = np.clip(part + rng.normal(0, noise, part.shape), 0, 255).astype(np.uint8).squeeze()
        paths.append(folder / f"part-{number + 1}.tif")
        Image.fromarray(part).save(paths[-1], dpi=(dpi, dpi))
        matrices.append(matrix)
    return paths, matrices


def torn(image, column, gap_px, drop_px):
    """The paper right of a column lies further right and lower."""
    beyond = np.roll(image, (drop_px, gap_px), (0, 1))
    beyond[:, : column + gap_px] = 245
    return np.where(np.arange(image.shape[1]) < column, image, beyond)
