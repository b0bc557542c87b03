import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from seismo_core import InputError
from seismo_core.faults import normal_and_slip
from seismo_core.formats import read_mechanisms
from seismo_core.stress import Stress, StressSettings, stress_from_mechanisms, stress_from_polarities
from seismo_core.stress.grids import Rotations
from seismo_core.tensor import Plane
from support.data import shared, table
from support.faults import along, axis_errors_deg, first_motions, in_stress, listed_planes


def planes_in(name):
    return [mechanism.plane for mechanism in read_mechanisms(shared(f"data/{name}.csv"))]


def test_bohemia_agrees_with_stressinverse():
    found = stress_from_mechanisms(planes_in("bohemia-stress/mechanisms"))
    *angles, ratio, friction = table(shared("data/bohemia-stress/stressinverse_result.csv"))
    assert axis_errors_deg(found.stress.vectors, [along(*pair) for pair in np.reshape(angles, (3, 2))]).max() < 1
    assert found.stress.shape_ratio == pytest.approx(ratio, abs=0.01) and found.friction == friction
    theirs = normal_and_slip(*table(shared("data/bohemia-stress/mechanisms.csv"))[:, 4:].T)[0]
    assert np.mean(axis_errors_deg(found.normals, theirs) < 1) > 0.97 and not found.warnings


@pytest.mark.parametrize(
    ("name", "first", "third", "ratio"),
    [("ganos", (307, 41), (41, 4), 0.55), ("yalova", (203, 86), (31, 4), 0.79), ("gemlik", (94, 69), (187, 1), 0.72)],
)
def test_marmara_planes_as_given_match_a_plain_michael_inversion(name, first, third, ratio):
    stress = stress_from_mechanisms(planes_in(f"mechanisms/{name}"), StressSettings(planes="given")).stress
    assert axis_errors_deg(stress.vectors[::2], [along(*first), along(*third)]).max() < 1
    assert stress.shape_ratio == pytest.approx(ratio, abs=0.01)


@pytest.mark.parametrize("method", ["michael", "gephart"])
def test_a_known_stress_and_its_faults_come_back(method):
    axes, normals, slips = in_stress(3, 80, ratio=0.3, least_instability=0.8)
    found = stress_from_mechanisms(
        listed_planes(normals, slips, noise_deg=5), StressSettings(method=method, step_deg=6)
    )
    assert axis_errors_deg(found.stress.vectors, axes).max() < 7 and found.stress.shape_ratio == pytest.approx(
        0.3, abs=0.2 if method == "michael" else 0.05
    )  # Michael takes every shear to be of one size
    assert np.mean(axis_errors_deg(found.normals, normals) < 20) > 0.75
    assert abs(found.by_ratio[found.by_ratio[:, 1].argmin(), 0] - 0.3) <= 0.1


def test_the_cones_hold_the_truth_at_least_as_often_as_they_say():
    held, cones = [], []
    for seed in range(60):
        axes, normals, slips = in_stress(seed, 50, least_instability=0.85)
        found = stress_from_mechanisms(
            listed_planes(normals, slips, seed, 15), StressSettings(resamples=200, friction=0.6)
        )
        held.append(axis_errors_deg(found.stress.vectors, axes) <= found.cones_deg)
        cones.append(found.cones_deg)
    assert np.mean(held) >= 0.9 and np.median(cones) < 20, np.median(cones)


def test_the_least_rotation_is_near_the_exact_one():
    axes, normals, slips = in_stress(1, 25, ratio=0.4)
    tensor, turns = Stress(axes, 0.4).tensor, Rotation.from_rotvec(np.random.default_rng(0).normal(0, 0.15, (25, 3)))
    pairs = np.array([turns.apply(normals), turns.apply(slips)])
    exact = []
    for normal, slip in pairs.transpose(1, 0, 2):

        def across(vector, normal=normal, slip=slip):
            return np.cross(*(turned := Rotation.from_rotvec(vector).apply([normal, slip]))) @ tensor @ turned[0]

        exact.append(
            np.degrees(
                np.sqrt(
                    minimize(lambda v: v @ v, np.zeros(3), constraints={"type": "eq", "fun": across}, tol=1e-12).fun
                )
            )
        )
    ours = Rotations(pairs).by_plane(tensor[None])[0, 0]
    assert np.median(np.abs(ours / exact - 1)) < 0.05


def test_horiuchi_on_a_hundred_events_with_wrong_picks():
    axes, normals, slips = in_stress(11, 100, least_instability=0.7)
    rng = np.random.default_rng(11)
    found = stress_from_polarities([first_motions(*pair, rng) for pair in zip(normals, slips, strict=True)])
    assert axis_errors_deg(found.stress.vectors, axes).max() < 10 and found.stress.shape_ratio == pytest.approx(
        0.5, abs=0.15
    )
    assert 2 < found.misfits.mean() < 6 and np.mean(axis_errors_deg(found.normals, normals) < 35) > 0.6


def test_regime_and_shmax():
    normal = Stress(np.array([along(0, 90), along(30, 0), along(120, 0)]), 0.5)
    thrust = Stress(np.array([along(100, 0), along(10, 0), along(0, 90)]), 0.5)
    assert (normal.regime, thrust.regime) == ("Normal faulting", "Thrust faulting")
    assert (normal.shmax_deg, thrust.shmax_deg) == pytest.approx((30, 100))


def test_too_few_or_too_alike():
    alike = [Plane(90 + n, 80 - n % 5, 175 - n % 7) for n in range(12)]
    assert all(word in " ".join(stress_from_mechanisms(alike).warnings) for word in ("too few", "too much alike"))
    with pytest.raises(InputError, match="there are 3"):
        stress_from_mechanisms(alike[:3])


def test_horiuchi_is_not_misled_where_only_planes_near_failure_slip():
    axes, normals, slips = in_stress(125, 100, ratio=0.3, least_instability=0.8)
    rng = np.random.default_rng(125)
    found = stress_from_polarities([first_motions(*pair, rng) for pair in zip(normals, slips, strict=True)])
    assert (axis_errors_deg(found.stress.vectors, axes) < np.minimum(found.cones_deg, 15)).all()
    assert found.ratio_range[0] < 0.3 < found.ratio_range[1]
