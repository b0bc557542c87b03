"""Reducing a record to few enough points to draw, while keeping every peak."""

import numpy as np

from seismo_core.basics import Array


def thinned(
    samples: Array, first_s: float, delta_s: float, span_s: tuple[float, float], columns: int
) -> tuple[Array, Array]:
    """Return the times and samples within a span. If there are many, keep each column's lowest and highest."""
    start, stop = (
        int(np.clip((time - first_s) / delta_s + more, 0, len(samples)))
        for time, more in zip(span_s, (0, 2), strict=True)
    )
    stride = int((span_s[1] - span_s[0]) / delta_s / max(columns, 1))
    if stride < 3 or stop - start < 2 * stride:
        return first_s + np.arange(start, stop) * delta_s, samples[start:stop]
    edges = np.arange(0, stop - start, stride)
    part = samples[start:stop]
    low = np.minimum.reduceat(part, edges)
    high = np.maximum.reduceat(part, edges)
    rising = part[edges] <= part[np.minimum(edges + stride, len(part)) - 1]
    values = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
    return first_s + (start + np.add.outer(edges, (0.25 * stride, 0.75 * stride)).ravel()) * delta_s, values
