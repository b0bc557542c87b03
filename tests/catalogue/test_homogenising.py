import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from seismo_core import InputError
from seismo_core.catalogue import Rule, homogenise, regress
from seismo_core.formats import preset_rules, read_catalogue
from support.data import shared
from support.reading import parse_catalogue_table


@pytest.mark.parametrize("name", ["bulletin.isf", "magnitudes.csv"])
def test_yunnan(name):
    folder = shared("data/isc-yunnan")
    catalogue = read_catalogue(folder / name)
    assert (len(catalogue), len(catalogue.values)) == (650 if name.endswith("isf") else 634, 2571)
    with (folder / "odr_results.csv").open() as file:
        for row in csv.DictReader(file):
            fit = regress(catalogue.on_scale(row["x"]), catalogue.on_scale(row["y"]))
            expected = [float(row[key]) for key in ("n", "intercept", "slope", "intercept_std", "slope_std")]
            assert [len(fit.x), *fit.coefficients, *fit.errors] == pytest.approx(expected, abs=1e-3)


@given(st.integers(0, 500), st.floats(0.1, 10))
def test_swapping_the_scales_inverts_the_line(seed, ratio):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(3, 7, 40) * np.array([[1], [1.3]]) + rng.normal(0, 0.2, (2, 40))
    assert regress(x, y, ratio).coefficients[1] * regress(y, x, 1 / ratio).coefficients[1] == pytest.approx(1)


def test_the_quadratic_is_the_nearest_curve():
    rng = np.random.default_rng(0)
    true = rng.uniform(2, 6, 60)
    x, y = true + rng.normal(0, 0.1, 60), 3 - 0.4 * true + 0.16 * true**2 + rng.normal(0, 0.2, 60)
    exact = least_squares(
        lambda p: np.r_[p[3:] - x, (np.polyval(p[2::-1], p[3:]) - y) / 2], np.r_[0, 1, 0, x], xtol=1e-14, ftol=1e-14
    )
    assert regress(x, y, 4, quadratic=True).coefficients == pytest.approx(exact.x[:3], abs=1e-4)
    with pytest.raises(InputError, match="do not rise together"):
        regress(x, -x)


def test_the_papers_order_of_preference():
    catalogue = parse_catalogue_table(
        "event,GCMT:MW,NOA:Mw,ZUR_RMT:Mw,ISC:mb,ISC:mB,ISC:MS,ISK:MD\n"
        "direct,6.1,6.0,6.0,5.5,,,\npriority,,5.0,5.0,5.0,,,\nweighted,,,,5.0,6.9,4.0,4.0\n"
        "beyond,,,,6.0,,,\nfallback,,,,,,,3.0\nbroadband,,,,,6.0,,\nnone,,,,,,,\n",
        "x",
    )
    made = homogenise(catalogue, [*preset_rules(), Rule(scales="ISK:MD", role="fallback", a=1, b=0.5, c=0.1, rms=0.3)])
    mean = (5.28 / 0.24 + 4.75 / 0.19) / (1 / 0.24 + 1 / 0.19)
    assert made.mw == pytest.approx([6.1, 4.98, mean, 6.26, 3.4, np.nan, np.nan], nan_ok=True)
    assert made.errors[:5] == pytest.approx([0.1, 0.12, 2 / (1 / 0.24 + 1 / 0.19), np.hypot(0.24, 0.3 * 0.4), 0.3])
    assert made.extrapolated.tolist() == [False, False, False, True, False, False, False]
    assert [made.how(n) for n in (0, 1, 2, 5)] == [
        "direct: GCMT:Mw",
        "from ZUR:Mw (Western Turkey)",
        "mean of ISC:Ms, ISC:mb (Western Turkey)",
        "",
    ]
