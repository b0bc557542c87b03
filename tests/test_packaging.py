import importlib.util
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import obspy
import pytest

from support.data import ROOT

# The demo's command, in a window that closes once its guide has begun.
DEMO = """
import os, seismo_core, smoketrace
from smoketrace.window.guide import Guide
from seismo_core.synthetic.warming import note_warm
from smoketrace.window.manual import page_text
note_warm()
assert page_text("tutorial")
begin = Guide.begin
def begun(guide, demo):
    begin(guide, demo)
    print(guide.text, seismo_core.__file__, smoketrace.__file__, sep="\\n", flush=True)
    os._exit(0)
Guide.begin = begun
from smoketrace.cli.main import main
main(["demo"])
"""


def lend_compiled_code(site):
    """Compiling it all again takes a minute. Numba knows a source file by its date and size."""
    for index in (ROOT / "seismo_core").rglob("*.nbi"):
        package, name = index.parent.parent.relative_to(ROOT), index.name.partition(".")[0] + ".py"
        if (ROOT / package / name).exists():
            shutil.copystat(ROOT / package / name, site / package / name)
            (site / package / "__pycache__").mkdir(exist_ok=True)
            for path in [index, *index.parent.glob(f"{index.stem}.*.nbc")]:
                shutil.copy(path, site / package / "__pycache__")


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    for name in ("app", "seismo_core", "resources", "docs"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    sources = [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()]
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
    installed = (name.removeprefix("app/").replace("resources/", "seismo_core/resources/", 1) for name in sources)
    assert packed == {name.replace("docs/", "smoketrace/manual/", 1) for name in installed}

    (elsewhere := tmp_path / "İş").mkdir()
    site = elsewhere / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel.filename]
    subprocess.run(install, check=True, capture_output=True)
    lend_compiled_code(site)
    how = {
        "cwd": elsewhere,
        "env": {**os.environ, "PYTHONPATH": str(site), "PYTHONIOENCODING": "utf-8"},
        "capture_output": True,
        "encoding": "utf-8",
        "timeout": 200,
    }
    step, *modules = subprocess.run([sys.executable, "-c", DEMO], check=True, **how).stdout.splitlines()
    assert step.startswith("Synthetic demo, step 1") and all(name.startswith(str(site)) for name in modules)
    scan = Path(os.environ["SMOKETRACE_STATE"]) / "demo/synthetic-sheet.tif"
    digitize = [
        "digitize",
        scan,
        "--via=80,650",
        "--via=2750,638",
        "--first-mark",
        "1912-08-09T01:30",
        "--instrument",
        "Wiechert 12.6 s",
        "-o",
        "a.sac",
    ]
    subprocess.run([sys.executable, "-m", "smoketrace", *digitize], check=True, **how)
    assert obspy.read(elsewhere / "a.sac")[0].data.max() > 10


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
def test_without_the_right_to_install_the_exact_line_is_printed(monkeypatch):
    spec = importlib.util.spec_from_file_location("start", ROOT / "packaging/start.py")
    start = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(start)
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    with pytest.raises(SystemExit, match="sudo apt-get update && sudo apt-get install -y libegl1 libxcb-cursor0"):
        start.install_libraries(["libxcb-cursor.so.0", "libEGL.so.1"])


def test_the_window_comes_up_before_the_slow_libraries_load():
    code = "import sys, smoketrace.window.application; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert "pyqtgraph" in loaded and not {"numba", "obspy", "scipy.signal", "matplotlib.figure"} & set(loaded)
