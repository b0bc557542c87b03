import numpy as np
import pytest

from seismo_core import InputError
from seismo_core.crust import TimesSettings, invert_times
from seismo_core.earth.sphere import separation_km
from seismo_core.location import LocationSettings, locate
from support.crusts import LAYERED, START, scaled, sequence


@pytest.fixture(scope="module")
def located():
    readings, sources, corrections = sequence(7)
    for number in range(0, 50, 5):  # mispicks
        readings[number][number // 2] = readings[number][number // 2].later(1.5)
    return [locate(reading, LocationSettings(resamples=0), START) for reading in readings], sources, corrections


def test_three_starts_agree_and_the_corrections_come_back(located):
    locations, sources, corrections = located
    runs = [invert_times(locations, scaled(START, factors)) for factors in (0.9, 1.1, [1.1, 1.0, 1.0, 0.95, 0.92])]
    for run in runs:
        assert run.sampled[1:4].all() and run.converged and run.rms_s[-1] < 0.06 < run.rms_s[0]
        assert np.abs(run.model.table - LAYERED.table)[run.sampled, 1:3].max() < 0.05
        errors = np.abs([np.subtract(run.corrections[code], late) for code, late in corrections.items()])
        assert np.all(errors < [0.05, 0.075])  # the scatter of a single P and of a single S
    assert (
        max(separation_km(ours[:2], truth[:2]) for ours, truth in zip(runs[0].hypocentres, sources, strict=True)) < 0.5
    )


def test_a_fixed_ratio_a_reference_station_and_damping(located):
    locations, _, corrections = located
    run = invert_times(locations, START, TimesSettings(vp_vs=1.75, reference="S03"))
    assert (
        run.model.table[:, 1] / run.model.table[:, 2] == pytest.approx(1.75, abs=1e-3)
        and run.corrections["S03"][0] == 0
    )
    assert run.corrections["S05"][0] == pytest.approx(corrections["S05"][0] - corrections["S03"][0], abs=0.05)
    held = invert_times(locations, START, TimesSettings(speed_damping_km_s=0.001, correction_damping_s=0, iterations=6))
    assert np.abs(held.model.table - START.table).max() < 0.01 and not np.any(list(held.corrections.values()))
    assert not held.sampled.any()
    with pytest.raises(InputError, match="XYZ"):
        invert_times(locations, START, TimesSettings(reference="XYZ"))
