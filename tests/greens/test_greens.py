import numpy as np
import pytest

from seismo_core import Cancelled, InputError
from seismo_core.earth import VelocityModel
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.formats import read_model
from seismo_core.formats.velocity_models.as_text import shipped_models, write_model
from seismo_core.greens import NAMES, functions, greens_functions
from support.byron import against_cps
from support.data import shared

UNIFORM = VelocityModel(layers=[(0, 6, 6 / np.sqrt(3), 2.7, 1e6, 1e6)])
GIL7 = read_model("gil7")


def test_all_360_cps_functions():
    likeness, ratio = against_cps(shared("data/byron-tensor"))
    assert likeness.size == 360
    assert likeness.min() >= 0.999
    assert np.abs(ratio - 1).max() <= 0.02


@pytest.mark.parametrize(("depth", "distance", "delta"), [(1, 10, 0.25), (1, 10, 30), (10, 15, 1), (1, 100, 20)])
def test_an_explosion_settles_to_mogis_uplift(depth, distance, delta):
    (greens,) = greens_functions(UNIFORM, [depth], [distance], delta, max(200 * delta, 100))
    settled = greens.samples[0, [NAMES.index("ZEX"), NAMES.index("REX")], -30]
    per_metre = 0.75 / (np.pi * 2700 * 6000**2) / (1000 * np.hypot(depth, distance)) ** 3
    assert settled == pytest.approx([per_metre * 1000 * depth, per_metre * 1000 * distance], rel=0.01)


def test_far_field_sh_has_aki_and_richards_area():
    (greens,) = greens_functions(UNIFORM, [300], [300], 0.25, 150, flatten=False)
    pulse = greens.for_elements(0)[0, 2, 3]  # the transverse motion due north of Mxy
    distance, speed = 1000 * np.hypot(300, 300), 6000 / np.sqrt(3)
    peak = np.argmax(np.abs(pulse))
    near = slice(peak - 14, peak + 15)
    area = np.sum(pulse[near] - np.linspace(pulse[near][0], pulse[near][-1], 29)) * 0.25
    assert greens.start_s + peak * 0.25 == pytest.approx(distance / speed, abs=0.25)
    assert area == pytest.approx(2 * np.sqrt(0.5) / (4 * np.pi * 2700 * speed**3 * distance), rel=0.05)


def test_in_a_uniform_sphere_p_takes_the_chord():
    (greens,) = greens_functions(UNIFORM, [10], [4000], 2.0, 760)
    radial = np.abs(greens.samples[0, NAMES.index("REX")])
    arrival = greens.start_s + 2.0 * np.argmax(radial > 0.5 * radial[:385].max())
    assert arrival == pytest.approx(2 * EARTH_RADIUS_KM * np.sin(2000 / EARTH_RADIUS_KM) / 6, abs=4)  # flat: 11 s later


def test_cutting_a_layer_in_two_changes_nothing():
    layers = [*GIL7.layers[:4], (5, *GIL7.layers[4][1:]), (7, *GIL7.layers[4][1:]), *GIL7.layers[5:]]
    first, other = (
        greens_functions(model, [2, 10, 30], [50], 0.5, 60)[0].samples for model in (GIL7, GIL7.changed(layers=layers))
    )
    assert np.abs(first - other).max() < 1e-4 * np.abs(first).max()


def test_the_cache_is_by_content_and_survives_damage(monkeypatch):
    first = greens_functions(GIL7, [10], [90, 120], 1.0, 100)
    for path in list((functions.cache_folder() / "greens").iterdir())[:1]:
        path.write_bytes(path.read_bytes()[:-900])
    again = greens_functions(GIL7, [10], [120, 90], 1.0, 100)
    assert np.array_equal(again[1].samples, first[0].samples)
    monkeypatch.setattr(functions, "synthesise", None)
    assert np.array_equal(
        greens_functions(GIL7.changed(name="other"), [10], [120], 1.0, 100)[0].samples, first[1].samples
    )


def test_limits_and_cancel():
    def cancel(share):
        raise Cancelled

    for depths, distances, delta, cause in (
        ([10], [5], 1, "10 to 11200"),
        ([0.5], [50], 1, "from 1 to"),
        (range(4, 40), [4000], 0.125, "too long"),
    ):
        with pytest.raises(InputError, match=cause):
            greens_functions(read_model("ak135"), depths, distances, delta, 2000)
    with pytest.raises(Cancelled):
        greens_functions(GIL7, [10], [90], 1.0, 100, progress=cancel)


def test_models_come_back_from_text(tmp_path):
    assert read_model(shared("data/byron-tensor/gil7.txt")).layers == GIL7.layers
    for model in shipped_models().values():
        write_model(tmp_path / f"{model.name}.txt", model)
        assert read_model(tmp_path / f"{model.name}.txt") == model


@pytest.mark.parametrize(
    "text",
    [
        "2 5.5 3 2.6 600 300\n0 8 4.5 3.3 600 300",
        "# my crust, Vp from refraction\n2\t5,5\t3\t2,6\t600\t300\n0\t8\t4,5\t3,3\t600\t300",
        "2,5.5,3,2.6,600,300\r\n0,8,4.5,3.3,600,300\r\n",
        "Marmara\nQs;Qp;Rho;Vs;VP;Thickness (km)\n300;600;2,6;3;5,5;2\n300;600;3,3;4,5;8;0",
    ],
)
def test_model_files_as_people_write_them(tmp_path, text):
    (tmp_path / "m").write_text(text)
    assert read_model(tmp_path / "m").layers == ((2, 5.5, 3, 2.6, 600, 300), (0, 8, 4.5, 3.3, 600, 300))


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("0 4 4.5 3.3 600 300", r"Layer 2: Vs \(4.5\)"),
        ("0 nan 4.5 3.3 600 300", "layer 2"),
        ("30 8 4.5 3.3 600 300", "Layer 2 is the last, but no half-space"),
        ("0 8000 4500 3300 600 300", r"Layer 2: Vp \(km/s\) is 8000"),
        ("0 8 4.5 3.3", "layer 2"),
    ],
)
def test_impossible_models_name_the_layer(tmp_path, second, cause):
    (tmp_path / "m").write_text(f"2 5.5 3 2.6 600 300\n{second}")
    with pytest.raises(InputError, match=cause):
        read_model(tmp_path / "m")
