"""The time of a station search, first in a new process and then warm, beside a plain scan of the source table.

python benchmarks/stations.py
"""

import csv
import sys
import time
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.stations.registry import find_stations
from support.data import shared


def milliseconds(work: Callable[[str], object], text: str) -> float:
    began = time.perf_counter()
    work(text)
    return 1000 * (time.perf_counter() - began)


def plain_scan(code: str) -> list[list[str]]:
    with shared("data/tables/station-positions.csv").open() as file:
        return [row for row in csv.reader(file) if row[0] == code]


if __name__ == "__main__":
    print(f"first search: {milliseconds(find_stations, 'ISK'):.1f} ms")
    print(
        "slowest later search: "
        f"{max(milliseconds(find_stations, text) for text in ('a', 'İstanbul', 'san', 'zzz')):.1f} ms"
    )
    print(f"plain scan of the table: {milliseconds(plain_scan, 'ISK'):.1f} ms")
