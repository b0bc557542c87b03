"""Other programs' velocity models, rewritten as the plain table that we read. Each row keeps its line."""

import re

from seismo_core.basics import InputError
from seismo_core.formats.bulletins.stations import SEISAN_STATION
from seismo_core.formats.text import parse_number
from seismo_core.formats.understanding import understood

_ROW = re.compile(r"\s*(-?[\d.]+)\s+(-?[\d.]+)\b")
_MODEL96 = re.compile(r"(?i)\s*MODEL\.01")
_SEISAN_CONTROL = re.compile(r"(?m)^ *\d+\.\d* *\d+\.\d* *\d+\.\d* +(1\.[4-9]\d*|2\.\d*)")
_VELEST_COUNT = re.compile(r"(?m)\A[^\n]*\n *(\d+)(?: +[A-Za-z(][^\n]*)? *\r?\n *\d+\.\d+ +-?\d+\.\d+ +\d+\.\d+")


def is_foreign_model(head: str) -> bool:
    return bool(_MODEL96.match(head) or _VELEST_COUNT.match(head))


def as_model_table(text: str, source: str) -> str:
    """Any other text is returned as it is."""
    file = understood(source)
    lines = text.splitlines()
    if _MODEL96.match(text):
        file.format = "CPS model96"
        return _model96(lines, source)
    if found := _VELEST_COUNT.match(text):
        file.format = "VELEST"
        count = int(found[1])
        p_rows, s_rows = _pairs(lines[2 : 2 + count]), _pairs(lines[3 + count : 3 + 2 * count])
        if len(p_rows) != count or len(s_rows) not in (0, count):
            raise InputError(f"{source} announces {count} layers, but has another number.")
        if s_rows and [top for _, top in s_rows] != [top for _, top in p_rows]:
            raise InputError(f"{source} has other layers for S than for P. Give both the same tops.")
        rows = [f"{top} {vp} {s_rows[n][0] if s_rows else ''}" for n, (vp, top) in enumerate(p_rows)]
        return "\n".join(["", "top_km vp_km_s" + (" vs_km_s" if s_rows else ""), *rows])
    if (stations := list(SEISAN_STATION.finditer(text))) and (
        control := _SEISAN_CONTROL.search(text, stations[-1].end())
    ):
        file.format = "SEISAN STATION0.HYP"
        layers = text[stations[-1].end() : control.start()].splitlines()[1:]
        rows = []
        for line in filter(_ROW.match, layers):
            vp, top, *vs = re.findall(r"-?[\d.]+", line)
            rows.append(f"{top} {vp} {vs[0] if vs else parse_number(vp) / parse_number(control[1])}")
        return "\n".join(["top_km vp_km_s vs_km_s", *rows])
    return text


def _pairs(lines: list[str]) -> list[tuple[str, str]]:
    return [(found[1], found[2]) for line in lines if (found := _ROW.match(line))]


def _model96(lines: list[str], source: str) -> str:
    """Its last layer is the half-space whatever its thickness. A Q below 1 is the inverse, and 0 is no loss."""
    if len(lines) < 13 or not lines[2].upper().startswith("ISO") or lines[3].strip().upper() != "KGS":
        raise InputError(f"{source} is not an isotropic model96 file in km, g and s (KGS).")
    rows = [cells for line in lines[12:] if (cells := line.split()[:6])]
    for row in rows:
        row[4:] = [f"{1 / q if 0 < q < 1 else q or 1e6:g}" for q in map(parse_number, row[4:])]
    rows[-1][0] = "0"
    return "\n".join([*[""] * 11, "thickness_km vp_km_s vs_km_s density_g_cm3 qp qs", *map(" ".join, rows)])
