"""Station corrections as a table."""

import numpy as np

from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import read_table


def read_corrections(file: InputFile) -> dict[str, tuple[float, float]]:
    """For each station, the seconds by which P and S arrive later than the model predicts. A blank is 0."""
    p, s = ([f"{wave}_{word}" for word in ("correction", "correction_s", "delay", "delay_s")] + [wave] for wave in "ps")
    table = read_table(file, {"station": ["sta", "code", "station_code"], "p_s": p}, {"s_s": s})
    if "" in (stations := table.texts("station")):
        raise table.error_at(stations.index(""), "the station's code is empty.")
    values = np.nan_to_num([table.numbers(column, optional=True) for column in ("p_s", "s_s")]).T.tolist()
    return {station: (p_s, s_s) for station, (p_s, s_s) in zip(stations, values, strict=True)}
