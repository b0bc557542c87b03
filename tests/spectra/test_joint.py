import pytest

from seismo_core.spectra import Estimate
from seismo_core.spectra.joint import JointFit, moment_at_stress_drop_nm


def test_a_line_of_equal_stress_drop_passes_through_eshelbys_crack():
    # A radius of 1 km and 1e16 N m give 7/16 x 1e16 / 1e9 Pa.
    assert moment_at_stress_drop_nm(4.375, 1.3, 1.3) == pytest.approx(1e16)


def test_the_joint_fit_carries_its_intervals_to_radius_and_stress_drop():
    fit = JointFit(Estimate(1.3, 0.13, 13.0), 1e16, 2.0, True)
    radius = fit.radius_km(1.3)
    assert (radius.value, radius.low, radius.high) == pytest.approx((1, 0.1, 10))
    assert fit.moment(2 / 3).high == pytest.approx(1e17)
    drop = fit.stress_drop_mpa(1.3, 8 / 3)  # four decades of moment and three of r³ make five
    assert (drop.value, drop.high) == pytest.approx((4.375, 4.375e5))


def test_a_picked_corner_gives_the_stress_drop_no_interval():
    drop = JointFit(Estimate(1.3, 1.3, 1.3), 1e16, 2.0, True).stress_drop_mpa(1.3, 0.5)
    assert drop.low == drop.high == pytest.approx(4.375)
