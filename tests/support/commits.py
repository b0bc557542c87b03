"""An earlier commit's source, for benchmarks that compare with it."""

import io
import os
import subprocess
import tarfile
from pathlib import Path


def checked_out(commit, folder):
    """Unpacks it, and gives the PYTHONPATH that runs it."""
    root = Path(__file__).parents[2]
    packed = subprocess.run(["git", "archive", commit], cwd=root, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return os.pathsep.join(map(str, (folder, folder / "app")))
