"""A script that calls a public function wrongly gets an error that names the cause, and never a number."""

import pytest

from seismo_core import InputError
from seismo_core.magnitudes import Reading, robust_mean, station_magnitude
from seismo_core.spectra import displacement_spectrum
from seismo_core.study import Study, restore_result

SURFACE_WAVE = Reading(station="ISK", amplitude_um=10, period_s=20, distance_deg=40)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: robust_mean([]), "one value or more"),
        (lambda: robust_mean([5.0, float("nan")]), "finite"),
        (lambda: displacement_spectrum([]), "at least one component"),
        (lambda: restore_result(Study(), "first"), "no result first"),
        (lambda: station_magnitude("Ms", SURFACE_WAVE), "Choose one of gutenberg"),
    ],
)
def test_the_cause_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
