"""How often the 90 % intervals hold the truth, when the true constants differ from the stated ones."""

from dataclasses import replace

import numpy as np

from seismo_core.correction import Waveform
from seismo_core.earth import Ray
from seismo_core.instruments import Instrument
from seismo_core.spectra import Component, Medium, displacement_spectrum, measure_source
from support.pulses import START, true_mw

WIECHERT = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200, friction=0)
DOUBTFUL = WIECHERT.changed(errors={"period_s": 0.6, "damping": 0.06, "gain": 25})
CASES = {
    "doubtful constants and speed": (DOUBTFUL, 0.02, 0.01, 0.0),
    "noise alone": (WIECHERT, 0.0, 0.01, 0.0),
    "ragged spectrum": (WIECHERT, 0.0, 0.002, 0.3),
    "ragged, with an unknown t*": (WIECHERT, 0.0, 0.002, 0.3),
}


def coverage(case, trials):
    stated, speed_error, noise, raggedness = CASES[case]
    rng, hits = np.random.default_rng(3), {"mw": [], "corner_hz": [], "stress_drop_mpa": []}
    for _ in range(trials):
        true = {name: getattr(stated, name) + error * rng.standard_normal() for name, error in stated.errors.items()}
        level, corner = 3e-4, rng.uniform(0.08, 0.25)
        frequency = np.fft.rfftfreq(6000, 0.1 * (1 + speed_error * rng.standard_normal()))
        echoes = np.zeros(6000)
        echoes[1100:2100] = raggedness * rng.standard_normal(1000) / np.sqrt(1000)
        echoes[1100] = np.sqrt(1 - raggedness**2)
        spectrum = level / (1 + 1j * frequency / corner) ** 2 * stated.changed(**true).response().at(frequency)
        unknown = "t*" in case
        if unknown:  # about the usual attenuation at 200 km, with its stated spread
            usual = 0.068 * frequency + 200 / 3.5 / 250 * np.sqrt(frequency)
            spectrum *= np.exp(-np.pi * usual * (1 + 0.25 * rng.standard_normal()))
        samples = np.fft.irfft(spectrum * np.fft.rfft(echoes))[:3000] * 6000 * frequency[1]
        waveform = Waveform(START, 0.1, samples + noise * np.abs(samples).max() * 0.2 * rng.standard_normal(3000), "mm")
        component = Component(replace(waveform, speed_error=speed_error), stated, (108, 218), (0, 100))
        medium = Medium(spreading="auto" if unknown else "1/r", single_component_share=1)
        source = measure_source(displacement_spectrum([component]), "S", Ray(200), medium=medium)
        moment = 10 ** (1.5 * true_mw(level, 200) + 9.1)
        truths = (true_mw(level, 200), corner, 7 / 16 * moment / (372 * 3.5 / corner) ** 3 / 1e6)
        for (name, found), truth in zip(hits.items(), truths, strict=True):
            estimate = getattr(source, name)
            found.append(estimate is not None and estimate.low <= truth <= estimate.high)
    return {name: float(np.mean(found)) for name, found in hits.items()}
