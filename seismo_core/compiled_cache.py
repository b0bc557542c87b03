"""A place for numba's compiled code, which it refuses to do without, when the install is read-only."""

import os
from pathlib import Path


def ensure() -> None:
    """Call it before numba is imported."""
    if "NUMBA_CACHE_DIR" not in os.environ and not os.access(Path(__file__).parent, os.W_OK):
        os.environ["NUMBA_CACHE_DIR"] = str(writable_folder())


def writable_folder() -> Path:
    """In the user's cache, or else a private one that lasts as long as this process."""
    import atexit
    import shutil
    import tempfile

    from seismo_core.files import cache_folder

    try:
        (folder := cache_folder() / "compiled").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # the second is pathlib's, for a user with no home
        folder = Path(tempfile.mkdtemp(prefix="smoketrace-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
