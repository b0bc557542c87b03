import os
import subprocess
import sys
from pathlib import Path

import pytest

from seismo_core import compiled

KERNEL = """
from seismo_core.compiled import compiled

@compiled()
def scaled(x):
    return x * 0x12345678

print(scaled(3), sum(scaled.stats.cache_hits.values()))
"""


def run_kernel(folder):
    """Its result, and whether that came from the cache."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run([sys.executable, folder / "kernel.py"], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return tuple(map(int, done.stdout.split()))


def change_the_constant(content):
    """The file still unpickles, and its machine code would run."""
    constant = (0x12345678).to_bytes(4, "little")
    return content.replace(constant, bytes(4)).replace(b"scaled", b"scalex")


def test_damaged_compiled_code_is_compiled_again(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    right = 3 * 0x12345678
    assert run_kernel(tmp_path) == (right, 0)
    for pattern, spoil in (("*.nbi", lambda _: b""), ("*.nbc", lambda old: old[:99]), ("*.nbc", change_the_constant)):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(spoil(path.read_bytes()))
        assert run_kernel(tmp_path) == (right, 0)
    assert run_kernel(tmp_path) == (right, 1)


def test_numba_gets_a_cache_where_nothing_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SMOKETRACE_CACHE", str(tmp_path / "file" / "cache"))
    folder = compiled.writable_folder()
    (folder / "proof").write_text("yes")
    assert tmp_path not in folder.parents


@pytest.mark.parametrize("denied", [True, False])
def test_a_folder_is_tried_once_whatever_os_access_says(tmp_path, monkeypatch, denied):
    """Under Program Files, Windows says that a folder can be written, and then denies it."""

    def deny(*_, **__):
        raise PermissionError

    if denied:
        monkeypatch.setattr(Path, "touch", deny)
    assert os.access(tmp_path, os.W_OK)
    assert compiled.can_write_in(tmp_path) is not denied
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("use", "before", "after"),
    [
        ("LIMIT", "LIMIT = 3", "LIMIT = 40"),
        ("other.LIMIT", "LIMIT = 3", "LIMIT = 40"),
        ("TABLE[1]", "TABLE = np.array([1, 3])", "TABLE = np.array([1, 40])"),
        ("helper()", "N = 3\n@compiled()\ndef helper(): return N", "N = 40\n@compiled()\ndef helper(): return N"),
    ],
)
def test_a_change_in_another_file_is_compiled_in(tmp_path, use, before, after):
    (tmp_path / "kernel.py").write_text("import other\nfrom other import *\n" + KERNEL.replace("0x12345678", use))
    for source, results in ((before, [(9, 0), (9, 1)]), (after, [(120, 0)])):
        (tmp_path / "other.py").write_text(f"import numpy as np\nfrom seismo_core.compiled import compiled\n{source}\n")
        assert [run_kernel(tmp_path) for _ in results] == results
