"""Arrays in the cache folder. An array that is missing or damaged is computed again."""

import io
from contextlib import suppress

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.files import cache_folder, write_own_file


def recall(kind: str, key: str) -> Array | None:
    path = cache_folder() / kind / f"{key}.npz"
    try:
        with path.open("rb") as file:
            samples = np.load(file)["samples"]  # the archive's checksum catches damage
    except Exception:
        return None
    with suppress(OSError):
        path.touch()
    return samples


def keep(kind: str, key: str, samples: Array) -> None:
    content = io.BytesIO()
    np.savez(content, samples=samples)
    with suppress(InputError):
        write_own_file(cache_folder() / kind / f"{key}.npz", content.getvalue())
