"""Bringing the content of an older study file up to date, in place."""

from collections.abc import Callable
from typing import Any

_FORMAT_1_SWING_MM = 40
_FORMAT_2_T_STARS_S = {"t_star_p_s": 1.0, "t_star_s_s": 4.0}


def _from_1(content: dict[str, Any]) -> None:
    """Convert format 1 to format 2.

    Format 1 stored flags as bare pairs of indices, and an amplitude limit even if the user had set none. It had one
    method for Mw and one for tensors, so the settings that it stored keep those methods.
    """
    sizings, tensors = content.get("sizings", {}), content.get("tensors", {})
    for magnitude_settings in sizings.values():
        magnitude_settings["mw_method"] = "spectra"
    for tensor_settings in tensors.values():
        tensor_settings["method"] = "waveforms"
    events = {record["event"] for record in content.get("records", {}).values()}
    content["from_format_1"] = sorted(events - (sizings.keys() & tensors.keys()))
    for record in content.get("records", {}).values():
        if record.get("swing_mm") == _FORMAT_1_SWING_MM:
            record["swing_mm"] = None
        for line in record.get("lines", ()):
            for stretch in line.get("piece", {}).get("stretches", ()):
                stretch["flags"] = [{"first": first, "last": last} for first, last in stretch.get("doubts", ())]
                stretch.pop("doubts", None)


def _from_2(content: dict[str, Any]) -> None:
    """Convert format 2 to format 3.

    Format 3 adds kept results, and the seal of the command that wrote the study. A study without a seal counts as
    edited.

    Format 3 also removes the paper's shape by default. An older record keeps its samples until the user asks for that.

    Format 2 stored the teleseismic t* even where it was not used. In format 3 that value follows from the distance.
    """
    for record in content.get("records", {}).values():
        if record.get("sheet"):
            record.setdefault("geometry", {})["remove_paper_shape"] = False
    for magnitude_settings in content.get("sizings", {}).values():
        fitting = magnitude_settings.get("fitting", {})
        for name, default in _FORMAT_2_T_STARS_S.items():
            value = fitting.get(name, default)
            fitting[name] = None if value == default and fitting.get("attenuation") != "t-star" else value


MIGRATIONS: dict[int, Callable[[dict[str, Any]], None]] = {1: _from_1, 2: _from_2}
"""From each older format version to the next."""
