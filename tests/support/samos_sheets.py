"""The eight drawn sheets of Samos, traced by one batch for all the tests that need them."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from seismo_core.archive import digitize_folder
from support.data import shared

ORIGIN = {"time": "2020-10-30 11:51:27.4", "latitude": 37.91, "longitude": 26.78, "depth_km": 12}


@cache
def _traced():
    folder = TemporaryDirectory()
    digitize_folder(shared("data/samos-sheets"), shared("data/samos-sheets/metadata.csv"), folder.name, workers=2)
    return folder


def batch_studies():
    return sorted(Path(_traced().name).glob("*.smoketrace"))
