"""Checks of the declared dependencies. Both need the network.

python packaging/dependencies.py oldest [PYTEST ARGUMENTS]    the tests, with each at its declared minimum
python packaging/dependencies.py wheels                       that all have wheels for Windows and both kinds of Mac
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PLATFORMS = ("win_amd64", "macosx_14_0_arm64", "macosx_14_0_x86_64")
PIP = ("-m", "pip", "--disable-pip-version-check", "-q")


def oldest(folder: Path, arguments: list[str]) -> int:
    venv.create(folder, with_pip=True)
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pinned = [requirement.replace(">=", "==") for requirement in PROJECT["dependencies"]]
    subprocess.run([python, *PIP, "install", "--no-compile", "-e", ".[dev]", *pinned], cwd=ROOT, check=True)
    own_cache = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "compiled")}
    return subprocess.run([python, "-m", "pytest", *arguments], cwd=ROOT, env=own_cache).returncode


def wheels(folder: Path) -> int:
    failures = 0
    for platform in PLATFORMS:
        download = [sys.executable, *PIP, "download", "--only-binary=:all:", "--platform", platform, "-d", str(folder)]
        failed = subprocess.run([*download, *PROJECT["dependencies"]]).returncode != 0
        print(f"{platform}: {'a wheel is missing' if failed else 'all have wheels'}", flush=True)
        failures += failed
    return failures


if __name__ == "__main__":
    if sys.argv[1:2] not in (["oldest"], ["wheels"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(oldest(Path(scratch), sys.argv[2:]) if sys.argv[1] == "oldest" else wheels(Path(scratch)))
