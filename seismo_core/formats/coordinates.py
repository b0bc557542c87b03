"""Latitudes and longitudes as people write them."""

import re
import unicodedata
from typing import Literal

from seismo_core.basics import InputError

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_MARKS = re.compile(r"deg|min|sec|[°º˚'′’‘\"″”:]")


def parse_degrees(text: str, axis: Literal["latitude", "longitude"]) -> float:
    """Decimal degrees, or degrees with minutes and perhaps seconds; with a sign or a letter for the hemisphere.

    `40.78`, `40,78 N`, `40°46.8'N`, `40 46 48`, `40N46.8` and `4046.80N` are all one latitude.
    """
    letters, limit = ("NS", 90) if axis == "latitude" else ("EW", 180)
    plain = unicodedata.normalize("NFKC", _MARKS.sub(" ", text)).upper().replace("−", "-").replace(",", ".").strip()
    if re.fullmatch(r"[+-]?\d\.?\d*E[+-]\d\d?", plain):  # a spreadsheet's scientific format
        plain = f"{float(plain):.9f}"
    side = [letter for letter in plain if letter.isalpha()]
    signed = re.fullmatch(
        rf"([+-]?) *({_NUMBER})(?: +({_NUMBER}))?(?: +({_NUMBER}))?", re.sub("[NSEW]", " ", plain).strip()
    )
    if not signed or len(side) + (signed[1] == "-") > 1 or (side and side[0] not in letters):
        raise InputError(f"{text!r} is not a {axis}; write it like 40.78 or 40 46.8 {letters[0]}.")
    parts = [part for part in signed.groups()[1:] if part]
    if side and len(parts) == 1 and (packed := re.fullmatch(r"(\d{2,3})(\d\d\.\d+)", parts[0])):
        parts = list(packed.groups())
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise InputError(f"In the {axis} {text!r}, minutes and seconds must be below 60 and follow whole numbers.")
    value = sum(float(part) / 60**place for place, part in enumerate(parts))
    value *= -1 if signed[1] == "-" or side == [letters[1]] else 1
    if axis == "longitude" and 180 < value <= 360 and not side:
        return value - 360
    if abs(value) > limit:
        raise InputError(f"The {axis} {text!r} is beyond {limit}°.")
    return value
