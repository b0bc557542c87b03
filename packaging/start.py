"""Sets up Smoketrace in `.venv` and runs it. It needs nothing but Python 3.11 or later.

python packaging/start.py demo        any arguments of the `smoketrace` command; none opens the window
python packaging/start.py test        the tests; further arguments go to pytest
python packaging/start.py setup       only make the environment, with the development tools
"""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What Qt loads on Linux, and its package for apt, dnf and pacman.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
}
INSTALLERS = (
    [["apt-get", "update"], ["apt-get", "install", "-y"]],
    [["dnf", "install", "-y"]],
    [["pacman", "-S", "--needed", "--noconfirm"]],
)


def missing_libraries() -> list[str]:
    missing = []
    for name in QT_LIBRARIES if sys.platform == "linux" else ():
        try:
            ctypes.CDLL(name)
        except OSError:
            missing.append(name)
    return missing


def install_libraries(missing: list[str]) -> None:
    """Install them if that needs no password; otherwise stop, and print the line that does it."""
    column = next((n for n, commands in enumerate(INSTALLERS) if shutil.which(commands[0][0])), None)
    if column is None:
        sys.exit(f"Qt needs these system libraries. Install them, then run this again:\n  {' '.join(missing)}")
    *before, install = INSTALLERS[column]
    commands = [*before, install + sorted({QT_LIBRARIES[name][column] for name in missing})]
    root = os.geteuid() == 0
    if root or (shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0):
        print("Installing Qt's system libraries...", flush=True)
        done = [subprocess.run(([] if root else ["sudo", "-n"]) + command).returncode for command in commands]
        if done[-1] == 0:
            return
    line = " && ".join(" ".join(([] if root else ["sudo"]) + command) for command in commands)
    sys.exit(f"Qt needs some system libraries. Run this line, then run this script again:\n  {line}")


def make_environment(with_tools: bool, compiling: bool) -> None:
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "setup.py")) + bytes(ROOT)
    stamp, wanted = ENVIRONMENT / "installed", hashlib.sha256(recipe).hexdigest() + " tools" * with_tools
    if PYTHON.exists() and stamp.exists() and stamp.read_text().startswith(wanted):
        return
    print("Setting up Smoketrace. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        try:
            venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit(
                "This Python cannot make an environment. On Debian or Ubuntu:\n  sudo apt-get install python3-venv"
            )
    install = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-q", "-e", "." + "[dev]" * with_tools]
    if subprocess.run(install, cwd=ROOT).returncode:
        sys.exit("The packages could not be installed; the cause is above. Installing needs the network.")
    if compiling:
        subprocess.run([PYTHON, "-m", "smoketrace", "compile"])  # if it fails, the first use compiles
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit(f"Smoketrace needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    first = arguments[0] if arguments else ""
    if missing := missing_libraries():
        install_libraries(missing)
    make_environment(with_tools=first in ("test", "setup"), compiling=first != "setup")
    if first == "setup":
        return 0
    if first == "test":
        cores = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
        return subprocess.run([PYTHON, "-m", "pytest", *cores, *arguments[1:]], cwd=ROOT).returncode
    return subprocess.run([PYTHON, "-m", "smoketrace", *arguments]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
