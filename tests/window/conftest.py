import shutil

import pytest
from PySide6.QtCore import Qt

from support.data import MARKUP_NAME
from support.user import CONTROL


@pytest.fixture
def scan_path(demo, tmp_path):
    return shutil.copy(demo.study.sheets["sheet-1"].path, tmp_path / f"{MARKUP_NAME}.tif")


@pytest.fixture
def opened(user, scan_path):
    """A user who has dropped the demo's sheet on the window."""
    user.drop(scan_path)
    return user


@pytest.fixture
def traced(opened, demo):
    for point in demo.drawn.curve_px[[20, 2900, -20]]:
        opened.click(point)
    return opened


@pytest.fixture
def saved(traced, tmp_path):
    traced.key(Qt.Key.Key_S, CONTROL)
    traced.name_file(tmp_path / "Ganos 1912")
    return tmp_path / "Ganos 1912.smoketrace"
