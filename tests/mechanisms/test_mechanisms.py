import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.core.event.source import farfield

from seismo_core import InputError
from seismo_core.faults import normal_and_slip
from seismo_core.formats import read_polarities
from seismo_core.mechanisms import MechanismSettings, Polarity, best_fit, find_mechanism, within_misfits
from seismo_core.mechanisms.grid import axis_frames, turned
from seismo_core.mechanisms.polarities import as_arrays
from seismo_core.tensor import MomentTensor, Plane
from support.data import shared
from support.faults import first_motions, hash_solutions, kagan

TRUTH = Plane(130, 63, -63)


def motions(seed, count=60, flipped=0.0):
    return first_motions(*normal_and_slip(*np.array(TRUTH)), np.random.default_rng(seed), count, flipped)


def test_northridge_agrees_with_hash():
    theirs, events = hash_solutions(), read_polarities(shared("data/northridge-polarities/polarities.csv"))
    ours = {name: find_mechanism(polarities).preferred for name, polarities in events.items()}
    assert len(ours) == 24 and np.median([kagan(ours[name].plane, theirs[name][0]) for name in ours]) < 5
    assert all(abs(ord(ours[name].quality) - ord(theirs[name][1])) <= 1 for name in ours)


def test_the_sign_is_obspys():
    polarities = motions(0)
    rays, signed = as_arrays(polarities)
    outward = np.sum(farfield(list(MomentTensor.of_plane(TRUTH).elements), rays.T, "P") * rays.T, axis=0)
    assert np.array_equal(outward > 0, signed > 0) and kagan(find_mechanism(polarities).preferred.plane, TRUTH) < 20


@given(st.integers(0, 1000), st.integers(0, 3))
def test_focmecs_family_is_every_node_with_so_few_misfits(seed, allowed):
    polarities = motions(seed, 14, 0.1)
    rays, signed = as_arrays(polarities)
    nodes = turned(axis_frames(15.0)[:, None], np.arange(12) * np.pi / 12).reshape(-1, 3, 3)
    counts = np.sum(((nodes[:, 1] @ rays.T) ** 2 - (nodes[:, 2] @ rays.T) ** 2) * signed < 0, axis=1)
    found = within_misfits(polarities, MechanismSettings(step_deg=15, allowed_misfits=allowed))
    assert abs(len(found) - np.sum(counts <= allowed)) <= 1  # a ray may lie on a plane


def test_a_one_degree_grid_finds_the_best_fit_closely():
    assert kagan(best_fit(motions(1, 600), MechanismSettings(step_deg=1)), TRUTH) < 2


def test_wrong_picks_stand_out_and_weights_count():
    polarities = motions(2, 80)
    rays = as_arrays(polarities)[0]
    strongest = np.argsort(-np.abs(np.sum(rays @ MomentTensor.of_plane(TRUTH).matrix * rays, axis=1)))[:4]
    for n in strongest:
        polarities[n] = polarities[n].changed(up=not polarities[n].up)
    found = find_mechanism(polarities).preferred
    assert found.wrong[strongest].all() and found.quality == "A" and kagan(found.plane, TRUTH) < 12
    opposed = [polarity.changed(up=not polarity.up, weight=0.1) for polarity in motions(3, 120)]
    assert kagan(find_mechanism(motions(2, 40) + opposed).preferred.plane, TRUTH) < 25


def test_separate_families_and_poor_cover():
    ring = [
        Polarity(azimuth_deg=a, takeoff_deg=120, up=a % 180 < 90) for a in (20, 45, 70, 110, 135, 160, 200, 225, 250)
    ]
    found = find_mechanism(ring)
    assert found.preferred.quality == "E" and found.preferred.uncertainty_deg > 30
    split = [
        solution.families
        for seed in range(20)
        if len((solution := find_mechanism(motions(seed, 12), MechanismSettings(wrong_percent=0))).families) > 1
    ]
    assert split and all(kagan(a.plane, b.plane) > 35 and a.probability >= b.probability >= 0.25 for a, b, *_ in split)


def test_the_filters_say_why():
    with pytest.raises(InputError, match="has 7 first motions"):
        find_mechanism(motions(0, 7))
    with pytest.raises(InputError, match="the most allowed is 1"):
        find_mechanism(motions(0, 60, 0.2), MechanismSettings(max_misfits=1))
