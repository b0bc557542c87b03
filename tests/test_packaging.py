import importlib.util
import shutil
import subprocess
import sys
import zipfile
from importlib.resources import files

import pytest

from support.data import ROOT


def test_the_wheel_holds_two_packages_and_every_file(tmp_path):
    for name in ("app", "seismo_core", "resources"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    sources = [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()]
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
    assert packed == {name.removeprefix("app/").replace("resources/", "seismo_core/resources/", 1) for name in sources}
    assert (files("seismo_core.resources") / "icons/smoketrace.svg").is_file()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
def test_without_the_right_to_install_the_exact_line_is_printed(monkeypatch):
    spec = importlib.util.spec_from_file_location("start", ROOT / "packaging/start.py")
    start = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(start)
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    with pytest.raises(SystemExit, match="sudo apt-get update && sudo apt-get install -y libegl1 libxcb-cursor0"):
        start.install_libraries(["libxcb-cursor.so.0", "libEGL.so.1"])
