"""The compiled likelihood, against the equations of docs/tensors.md in plain NumPy and double precision."""

import numpy as np
import pytest
import scipy

from seismo_core.basics import no_progress
from seismo_core.memo import Memo
from seismo_core.study.tensor.run import inputs_of
from seismo_core.tensor.event.inputs import observations_of
from seismo_core.tensor.event.windows import fit_event
from seismo_core.tensor.windows.kernel import Sources, likelihoods
from seismo_core.tensor.windows.scaling import source_spectrum
from support.events import archive_study

STRAY = 0.03


def of_shapes(source, shapes, variant, sign):
    """Each window's spherical Cauchy density, averaged over its path's shifts; their product, over the clocks."""
    by_clock = np.ones(len(shapes.clocks_s))
    for window, (first_s, step_s, count) in enumerate(shapes.grids):
        power = shapes.grams[window, source.depths].astype(float) @ source.products
        clarity = power / (power + shapes.floors[window, source.depths] + shapes.noises[window])
        r = shapes.concentrations[window] * np.sqrt(clarity)
        correlation = sign * source.elements @ shapes.matches[window, source.depths, variant] / np.sqrt(power)
        density = ((1 - r**2) / (1 + r**2 - 2 * r * correlation)) ** (shapes.half_powers[window] / 2)

        due = (source.delays_s - shapes.slownesses[window] @ source.offsets_km - first_s) / step_s
        reach, clocks = shapes.reaches[window], np.floor(shapes.clocks_s / step_s + 0.5).astype(int)
        due = np.clip(int(np.floor(due + 0.5)), reach + clocks[-1], int(count) - 1 - reach - clocks[-1])
        shifts = due + clocks[:, None] + np.arange(-reach, reach + 1)
        by_clock *= density[shifts] @ shapes.spreads[window, : 2 * reach + 1]
    return by_clock @ shapes.clock_chances


def of_amplitudes(source, amplitudes, variant):
    """Student's density of the log residuals, for each size of error in the gain."""
    first_s, step_s, counts = amplitudes.grids.T
    shifts = np.clip((source.delays_s - first_s) / step_s + 0.5, 0, counts - 1).astype(int)
    observed = amplitudes.energies[np.arange(len(shifts)), variant, shifts]
    radiated = amplitudes.grams[:, source.depths].astype(float) @ source.products + amplitudes.floors[:, source.depths]
    size = source.moments * source_spectrum(amplitudes.frequencies_hz, source.half_durations_s)
    residuals = (observed - np.log(size**2 * radiated + amplitudes.noises)) / 2

    covariance = np.linalg.inv(amplitudes.precision.astype(float))
    covariance = (covariance + covariance.T) / 2

    def student(values, gain_variance):
        return scipy.stats.multivariate_t(shape=covariance + gain_variance, df=amplitudes.freedom).pdf(values)

    cases = [student(residuals, variance) for variance in amplitudes.gain_variances]
    return amplitudes.gain_chances @ cases / student(0 * residuals, 0)


@pytest.mark.parametrize(("name", "draw"), [("samos2020", 0), ("gibbs2015", 1), ("virginia2011", 1)])
def test_the_kernel_computes_the_manuals_likelihood(tmp_path, name, draw):
    event = inputs_of(archive_study(name, tmp_path, draw), "event-1", Memo())
    found = observations_of(event)[0]
    fit = fit_event(event, found, found, "iaspei", no_progress, Memo()).fit
    good = fit.some(np.arange(0, 1000, 250))
    turned = np.roll(good.elements, 2, axis=1)
    rows, columns = np.triu_indices(6)
    poor = good._replace(elements=turned, products=np.ascontiguousarray(turned[:, rows] * turned[:, columns]))
    for sources in (good, poor):
        for each in fit.likelihoods:
            compiled = likelihoods(sources, each.shapes, each.amplitudes, each.chances, STRAY)
            for source, row in zip(map(Sources._make, zip(*sources, strict=True)), compiled, strict=True):
                for polarity in np.flatnonzero(each.chances):
                    variant, sign = polarity % 2, 1 - 2 * (polarity // 2)
                    shapes = STRAY + (1 - STRAY) * of_shapes(source, each.shapes, variant, sign)
                    plain = each.chances[polarity] * shapes * of_amplitudes(source, each.amplitudes, variant)
                    assert row[polarity] == pytest.approx(plain, rel=2e-3, abs=0)


def test_a_source_at_a_node_has_a_likelihood(tmp_path):
    """Rounding makes the power negative for about half of the sources that radiate nothing into a window."""
    event = inputs_of(archive_study("samos2020", tmp_path), "event-1", Memo())
    found = observations_of(event)[0]
    fit = fit_event(event, found, found, "iaspei", no_progress, Memo()).fit
    sensor, likelihood = fit.sensors[0], fit.likelihoods[0]
    across = next(window for window in sensor.whole if window.freedom and window.channel.name == "T")
    silent = np.linalg.eigh(across.gram[0])[1][:, :4]  # Love waves have only two of the six degrees of freedom
    elements = (np.random.default_rng(0).normal(size=(50, 4)) @ silent.T).astype(np.float32, order="C")
    rows, columns = np.triu_indices(6)
    sources = fit.some(np.arange(50))._replace(
        elements=elements,
        products=np.ascontiguousarray(elements[:, rows] * elements[:, columns]),
        depths=np.zeros(50, np.int64),
    )
    assert np.isfinite(likelihood.by_polarity(sources)).all()
