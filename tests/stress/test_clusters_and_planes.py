import json

import numpy as np
import pytest

from seismo_core.faults import Plane, normal_and_slip
from seismo_core.formats import read_mechanisms
from seismo_core.stress import StressSettings, stress_from_mechanisms
from seismo_core.stress.state import slip_angles_deg
from support.data import shared


def answer(run, *words):
    code, out, err = run(*words, "--json")
    assert code == 0, err
    return json.loads(out)


def codes(found):
    return {notice["code"] for notice in found["notices"]}


def test_the_interval_carries_the_choice_of_planes():
    planes = [focal.plane for focal in read_mechanisms(shared("data/mechanisms/yalova-from-axes.csv"))]
    solution = stress_from_mechanisms(planes)
    assert solution.ratio_range[0] < 0.31 < solution.ratio_range[1]
    assert "methods-disagree" in [notice.code for notice in solution.warnings]
    assert (solution.by_slip.shape_ratio, str(solution.by_slip.axes[0])) == (pytest.approx(0.31, abs=0.01), "66/83")
    is_wrong = slip_angles_deg(solution.by_slip.tensor, solution.normals, solution.slips) > 3
    assert is_wrong.sum() > 30 and solution.certainty[is_wrong].max() < 0.7


def test_no_interval_is_finer_than_its_grid():
    planes = [focal.plane for focal in read_mechanisms(shared("data/mechanisms/yalova-from-axes.csv"))]
    solution = stress_from_mechanisms(planes * 8, StressSettings(method="gephart", step_deg=15, resamples=50))
    assert np.ptp(solution.ratio_range) >= 0.05 - 1e-9 and min(*solution.cones_deg, solution.shmax_error_deg) >= 7.5


def test_each_file_or_each_name_in_a_column_is_a_cluster(run, tmp_path):
    paths = [shared(f"data/mechanisms/{name}.csv") for name in ("ganos", "gemlik")]
    found = answer(run, "stress", *paths, "--map", tmp_path / "map.svg")
    assert "stress-not-uniform" in codes(found) and "gemlik" in (tmp_path / "map.svg").read_text("utf-8")
    for path, cluster in zip(paths, found["clusters"], strict=True):
        alone = answer(run, "stress", path)
        assert (cluster["cluster"], cluster["sigma1"]) == (path.stem, alone["sigma1"])
        assert "stress-not-uniform" not in codes(alone)
    header, *rows = (line for path in paths for line in path.read_text().splitlines())
    rows.remove(header)
    (pooled := tmp_path / "all.csv").write_text("\n".join([header, *rows]))
    assert "stress-not-uniform" in codes(answer(run, "stress", pooled))
    pooled.write_text(
        "\n".join([f"{header},Cluster", *(f"{row},{'West' if n < 85 else 'Güney'}" for n, row in enumerate(rows))]),
        "utf-8",
    )
    assert answer(run, "stress", pooled, "--cluster", "Güney")["shape_ratio"] == found["clusters"][1]["shape_ratio"]


@pytest.mark.parametrize("method", ["hash", "fpfit"])
def test_no_solution_has_more_than_the_most_misfits(method):
    from seismo_core.formats import read_polarities
    from seismo_core.mechanisms import MechanismSettings, find_mechanism
    from seismo_core.mechanisms.polarities import as_arrays

    def misfits(polarities, settings):
        normal, slip = normal_and_slip(*Plane(*find_mechanism(polarities, settings).preferred.plane))
        rays, signs = as_arrays(polarities)
        return int(np.sum((rays @ normal) * (rays @ slip) * signs < -1e-3))

    moved = 0
    for polarities in list(read_polarities(shared("data/northridge-polarities/polarities.csv")).values())[:8]:
        free = MechanismSettings(method=method)
        fewest = find_mechanism(polarities, free).min_misfits
        moved += misfits(polarities, free) > fewest
        assert misfits(polarities, free.changed(max_misfits=fewest)) <= fewest
    assert moved
