"""The reference data, which is read in place from `../shared` (or SMOKETRACE_SHARED)."""

import ctypes
import importlib.util
import json
import os
import subprocess
import sys
import types
from pathlib import Path

import numpy as np
import pytest

UNDER_WINE = sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
MARKUP_NAME = "Çınarcık &amp;" if sys.platform == "win32" else "Çınarcık <b>&"  # Windows allows no < in a file's name
ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("SMOKETRACE_SHARED", ROOT.parent / "shared"))


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the reference data {relative} is not in ../shared")
    return path


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def sheet_facts(folder):
    return json.loads((folder / "sheet.json").read_text())


def clicks_tool():
    return tool("clicks")


def tool(name):
    spec = importlib.util.spec_from_file_location(name, shared(f"tools/{name}.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def sheet_score(folder):
    """By `score_sheet.py`, which runs the command."""
    return scorer("score_sheet").score(folder)


def scorer(name):
    """A tool that runs the command. It is made to do so through Python, as Wine has no smoketrace.exe."""

    def run(command, **options):
        return subprocess.run([sys.executable, "-P", "-m", "smoketrace", *command[1:]], **options)

    module = tool(name)
    module.subprocess = types.SimpleNamespace(**{**vars(subprocess), "run": run})
    return module


def correlation(first, other):
    return np.corrcoef(first, other)[0, 1]
