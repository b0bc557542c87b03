"""In Turkish and Azeri the capital of i is not I, the decimal mark is a comma, and the months have other names."""

import os
import shutil
import subprocess
import sys

import pytest

from support.data import ROOT

START = """
import locale, os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from smoketrace.cli.main import main
application = QApplication([])
assert locale.localeconv()["decimal_point"] == ",", "the locale is not in force"
timer = QTimer()
timer.timeout.connect(lambda: application.thread().loopLevel() and application.exit(7))
timer.start(100)
main([])
"""


@pytest.fixture
def environment(request, tmp_path):
    """That of a user whose locale is the parameter. The locale is built here, so it need not be installed."""
    name = f"{request.param}.UTF-8"
    if sys.platform != "linux" or not shutil.which("localedef"):
        pytest.skip("only Linux's localedef can build a locale for one test")
    if subprocess.run(["localedef", "-i", request.param, "-f", "UTF-8", tmp_path / name]).returncode:
        pytest.skip("the sources of the locales are not installed")
    return {**os.environ, "LOCPATH": str(tmp_path), "LC_ALL": name}


@pytest.mark.parametrize("environment", ["tr_TR", "az_AZ"], indirect=True)
def test_the_window_starts(environment):
    started = subprocess.run([sys.executable, "-c", START], env=environment, capture_output=True, timeout=120)
    assert started.returncode == 7, started.stderr


@pytest.mark.parametrize("environment", ["tr_TR"], indirect=True)
def test_the_main_job_is_done(environment, tmp_path):
    job = "tests/window/test_main_job.py::test_a_newcomers_first_hour"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 'job'}", job]
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=230)
    assert "1 passed" in done.stdout, done.stdout
