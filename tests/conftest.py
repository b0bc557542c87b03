import gc
import os
import sys

import hypothesis
import pytest
from hypothesis.internal.conjecture import providers

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # the tests run on every core already
    os.environ.setdefault(name, "1")
sys.dont_write_bytecode = True  # the reference data's tools are imported in place

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")
# Hypothesis also draws the numbers that stand in whatever modules are loaded, which differ from one run to the next.
providers._get_local_constants = lambda: providers._local_constants


def pytest_collection_finish():
    """Spare the garbage collector the objects of all the imported modules, which it would visit again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def cache_path(tmp_path_factory):
    """The cache folder. The tests share it, so that Green's functions and travel times are computed only once."""
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch, cache_path):
    """No test touches the user's cache, autosaves or recent files."""
    monkeypatch.setenv("SMOKETRACE_CACHE", str(cache_path))
    monkeypatch.setenv("SMOKETRACE_STATE", str(tmp_path_factory.mktemp("state")))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    from seismo_core.synthetic.demo import build_demo

    return build_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def user(qtbot):
    from support.user import User

    made = User()
    yield made
    made.leave()


@pytest.fixture
def run(capsys):
    """Run a command in this process; gives its exit code, standard output and standard error."""
    from smoketrace.cli.main import main

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return command
