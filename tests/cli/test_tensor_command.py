import json

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from support.data import shared
from support.historical import ORIGIN


def byron(*names):
    folder = shared("data/byron-tensor")
    raw = [path for name in names for path in sorted(folder.glob(f"raw/BK.{name}.*"))]
    inventories = [f"--inventory={path}" for name in names for path in sorted(folder.glob(f"stationxml/BK.{name}.xml"))]
    return ["tensor", *raw, *inventories, f"--origin={ORIGIN}", "--model", folder / "gil7.txt", "--depths", "8,10,12"]


def test_byron_from_its_raw_files(run):
    code, out, _ = run(*byron("*"), "--band", "0.02,0.05", "--json")
    found = json.loads(out)
    plane = Plane(found["strike"], found["dip"], found["rake"])
    assert code == 0 and found["resolved"] and len(found["records"]) == 36
    assert kagan_angle_deg(MomentTensor.of_plane(plane), MomentTensor.of_plane(Plane(233, 66, -6))) < 15
    assert found["mw"] == pytest.approx(4.36, abs=0.1)
    assert not any(record["suspicion"] for record in found["records"])


@pytest.mark.parametrize("name", ["a.xml", "CMTSOLUTION", "a.meca", "a.html"])
def test_exports(run, tmp_path, name):
    found = json.loads(run(*byron("CMB", "SAO", "QRDG"), "--json", "-o", tmp_path / name)[1])
    if name == "a.meca":
        line = (tmp_path / name).read_text().splitlines()[1].split()
        assert [float(word) * 10 ** (int(line[9]) - 7) for word in line[3:9]] == pytest.approx(
            list(found["tensor_nm"].values()), rel=0.01
        )
    elif name == "a.html":
        assert "Moment tensor" in (tmp_path / name).read_text("utf-8")
    else:
        (event,) = obspy.read_events(tmp_path / name)
        tensor = event.focal_mechanisms[0].moment_tensor
        assert [tensor.tensor[f"m_{key[1:]}"] for key in found["tensor_nm"]] == pytest.approx(
            list(found["tensor_nm"].values()), rel=1e-4
        )
        assert tensor.derived_origin_id.get_referred_object().depth == 1000 * found["depth_km"]
        assert tensor.source_time_function.duration == 0  # a point source in time
        assert name != "a.xml" or _validate(str(tmp_path / name))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--model", "prem"], "nor one of ak135"),
        (["--depths", "0,5"], "from 1 to 700"),
        (["--band", "0.05,0.02"], "at least 1.2 times"),
        (["--origin=2019-07-16T23:11:01,37.8,-121.7"], "misses the waves"),
        (["--origin=2019-07-16T20:11:01,0,0"], "Green's functions reach"),
        (["--flip", "XYZ*"], "named like 'CMB BHE'"),
        (["--drop", "*"], "No record is in use"),
    ],
)
def test_bad_input(run, more, cause):
    code, out, err = run(*byron("CMB"), *more)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
