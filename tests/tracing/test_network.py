import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from seismo_core.tracing.ink.classes import CREST
from seismo_core.tracing.ink.convolution import convolve, packed
from seismo_core.tracing.ink.strokes import ANGLE, BEND, CHANCE, KIND, REST, X, Y, strokes_in


@given(st.sampled_from([1, 2, 3]), st.integers(1, 5), st.integers(1, 40), st.integers(6, 15), st.booleans())
def test_a_layer_is_scipys_correlation(side, inputs, outputs, columns, relu):
    rng, stride = np.random.default_rng(outputs), 2 if side == 2 else 1
    weight, bias = rng.normal(size=(outputs, inputs, side, side)), rng.normal(size=outputs)
    planes = rng.normal(size=(3 * stride, columns * stride, inputs))
    layer = packed(weight, bias)
    out = np.full((5, columns + 2, len(layer[1])), np.nan, np.float32)
    convolve(np.pad(planes, ((1, 1), (1, 1), (0, 0))).astype(np.float32), *layer, relu, out)
    rimmed = np.pad(planes, ((side // 3,) * 2, (side // 3,) * 2, (0, 0)))
    sums = [scipy.signal.correlate(rimmed, kernel.transpose(1, 2, 0), "valid")[::stride, ::stride] for kernel in weight]
    expected = np.dstack(sums) + bias
    assert out[1:-1, 1:-1, :outputs] == pytest.approx(np.maximum(expected, 0) if relu else expected, abs=1e-4)
    assert not out[[0, -1]].any() and not out[:, [0, -1]].any()


def test_a_sine_is_read_as_its_closed_form():
    amplitude, rate, x = 30, 2 * np.pi / 40, np.arange(-5, 197, 0.02)
    grid = np.dstack(np.meshgrid(np.arange(192), np.arange(128)))
    distance = scipy.spatial.KDTree(np.column_stack([x, 64 + amplitude * np.sin(rate * x)])).query(grid)[0]
    strokes = strokes_in(np.exp(-0.5 * (distance / 1.3) ** 2).astype(np.float32), 16)
    sure = strokes[(strokes[:, CHANCE] > 0.8) & (strokes[:, KIND] == 0)]
    slope, curving = amplitude * rate * np.cos(rate * sure[:, X]), -amplitude * rate**2 * np.sin(rate * sure[:, X])
    aside = (sure[:, Y] - 64 - amplitude * np.sin(rate * sure[:, X])) / np.hypot(1, slope)
    assert len(sure) > 150 and np.abs(aside).mean() < 0.12
    assert np.abs(sure[:, ANGLE] - np.arctan(slope)).mean() < 0.05
    assert np.corrcoef(sure[:, BEND], curving / np.hypot(1, slope) ** 3)[0, 1] > 0.9
    assert np.median(sure[:, REST]) == pytest.approx(64, abs=3)
    crests = strokes[(strokes[:, KIND] == CREST) & (strokes[:, CHANCE] > 0.5)]
    assert np.sort(crests[:, X]) == pytest.approx([30, 70, 110, 150], abs=0.4)
    assert crests[:, Y] == pytest.approx(34, abs=0.5)
