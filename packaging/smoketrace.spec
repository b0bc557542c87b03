# PyInstaller's recipe. Run it through build.py, which makes the icon.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
icon = str(root / "build" / "icon.png")  # PyInstaller turns it into the platform's own format


def needed(name):
    return ".tests" not in name and ".scripts" not in name


analysis = Analysis(
    [str(root / "packaging" / "frozen_main.py")],
    pathex=[str(root), str(root / "app")],
    # ObsPy finds its formats through entry points, and loads its C libraries by file name.
    binaries=collect_dynamic_libs("obspy", search_patterns=["*.so", "*.pyd", "*.dylib", "*.dll"]),
    datas=[
        (str(root / "resources"), "seismo_core/resources"),
        *((str(root / "docs" / name), f"smoketrace/manual/{to}") for name, to in (("*.md", ""), ("__init__.py", ""), ("images", "images"))),
        *collect_data_files("obspy", excludes=["**/tests"]),
        *collect_data_files("qtawesome"),
        *copy_metadata("obspy"),
        *copy_metadata("smoketrace"),
    ],
    hiddenimports=[
        *collect_submodules("obspy", needed),
        *collect_submodules("imagecodecs"),
        *(f"scipy.{part}" for part in "fft interpolate linalg ndimage optimize signal sparse spatial special stats".split()),
        "matplotlib.backends.backend_svg",
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
    ],
    # ObsPy reads its own source's path to find its data, and numba keys its cache by the source.
    module_collection_mode={"obspy": "py", "seismo_core": "pyz+py"},
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "IPython", "dask", "distributed", "pandas", "setuptools"],
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon if sys.platform != "linux" else None)
    for name, console in (("smoketrace-window", False), ("smoketrace", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="smoketrace")
if sys.platform == "darwin":
    # With a console program in the folder, PyInstaller would mark the whole application as having no window.
    facts = {"CFBundleExecutable": "smoketrace-window", "LSBackgroundOnly": False, "NSHighResolutionCapable": True}
    BUNDLE(folder, name="Smoketrace.app", icon=icon, bundle_identifier="org.smoketrace.Smoketrace", info_plist=facts)
