"""Other programs' velocity models, rewritten as the plain table that we read. Each row keeps its line."""

import re
from collections.abc import Sequence

from seismo_core.basics import InputError
from seismo_core.formats.bulletins.stations import HYPO71
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.text import parse_number

MODEL96 = r"(?i)\A\s*MODEL\.01"
VELEST = r"\A[^\n]*\n *(\d+)(?: +[A-Za-z(#!][^\n]*)? *\r?\n *\d+\.\d+ +-?\d+\.\d+ +\d+\.\d+"
NONLINLOC = r"^[ \t]*LAYER((?:[ \t]+[-+.\deE]+){7})"
_ROW = re.compile(r"\s*(-?[\d.]+)\s+(-?[\d.]+)\b")
_NUMBERS = re.compile(r"\s*((?:[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*){2,6})(?:[#!].*)?")
_SEISAN_CONTROL = re.compile(r"(?m)^ *\d+\.?\d*[ .]+\d+\.?\d*[ .]+\d+\.?\d* +(1\.[4-9]\d*|2\.\d*)")
_SMALLEST_Q = 20
"""A value above this is a Q, and not a density. No density in g/cm³ is so large, and no crust's Q is smaller."""


def _table(names: Sequence[str], rows: dict[int, Sequence[object]]) -> str:
    """The text of a table with each row on the line that its key gives, so that errors name the right line.

    The header goes above the rows, and shifts them only if there is no free line for it.
    """
    lines = [""] * max(min(rows) - 2, 0) + [" ".join(names)]
    return "\n".join(lines + [" ".join(map(str, rows.get(n, ()))) for n in range(min(rows), max(rows) + 1)])


def number_rows(file: InputFile) -> dict[int, Sequence[float]]:
    """The rows that hold only two to six numbers, by line number. It is empty unless they all have the same length."""
    lines = enumerate(file.head.splitlines(), 1)
    found = {n: match[1].split() for n, line in lines if len(line) < 200 and (match := _NUMBERS.fullmatch(line))}
    if len({len(words) for words in found.values()}) != 1:
        return {}
    return {n: [parse_number(word) for word in words] for n, words in found.items()}


def _columns(file: InputFile) -> list[Sequence[float]]:
    return list(zip(*number_rows(file).values(), strict=True))


def is_depth_nodes(file: InputFile) -> bool:
    """TauP's .nd and .tvel, and GrowClust's: depth, Vp and Vs, with a depth given twice at each boundary."""
    columns = _columns(file)
    return len(columns) > 2 and columns[0][0] == 0 and len(set(columns[0])) < len(columns[0])


def depth_nodes(file: InputFile) -> str:
    """GrowClust writes 0 for a Vs that is not given."""
    rows = number_rows(file)
    width = len(_columns(file)) if any(_columns(file)[2]) else 2
    names = ("top_km", "vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs")
    return _table(names[:width], {n: row[:width] for n, row in rows.items()})


def is_fk(file: InputFile) -> bool:
    """Zhu's fk has Vs before Vp, or before Vp / Vs; and it may have Qs where others have the density."""
    columns = _columns(file)
    if len(columns) < 3 or (file.path.suffix.lower() != ".fk" and columns[0][-1] != 0):
        return False
    s_first = all(vs < vp for vs, vp in zip(columns[1], columns[2], strict=True))
    return s_first or file.path.suffix.lower() == ".fk" or (len(columns) > 3 and _SMALLEST_Q < min(columns[3]) < 1500)


def fk(file: InputFile) -> str:
    columns = _columns(file)
    is_ratio = not all(vs < vp for vs, vp in zip(columns[1], columns[2], strict=True))
    rest = ["qs", "qp"] if len(columns) > 3 and min(columns[3]) > _SMALLEST_Q else ["density_g_cm3", "qs", "qp"]
    names = ["thickness_km", "vs_km_s", "vp_km_s", *rest][: len(columns)]
    third = "Vp / Vs" if is_ratio else "Vp"
    file.account.assume("order-assumed", f"Its first columns are taken as thickness, Vs and {third}, as in fk.")
    rows = number_rows(file)
    return _table(names, {n: [*row[:2], row[2] * (row[1] if is_ratio else 1), *row[3:]] for n, row in rows.items()})


def is_hypoinverse(file: InputFile) -> bool:
    """Whether a file is a Hypoinverse model, which has a speed and then its layer's top on each line."""
    columns = _columns(file)
    return len(columns) == 2 and columns[1][0] == 0 < columns[0][0]


def hypoinverse(file: InputFile) -> str:
    return _table(("vp_km_s", "top_km"), dict(number_rows(file)))


def nonlinloc(file: InputFile) -> str:
    """Each of Vp, Vs and the density is followed by its gradient."""
    lines = enumerate(file.text(1).splitlines(), 1)
    rows = {n: match[1].split() for n, line in lines if (match := re.match(NONLINLOC, line))}
    if any(parse_number(word) for row in rows.values() for word in row[2::2]):
        file.account.assume("gradients-not-used", "Its gradients are left out: each layer has the speeds of its top.")
    names = ("top_km", "vp_km_s", "vs_km_s", "density_g_cm3")
    return _table(names, {n: [row[0], *row[1::2]] for n, row in rows.items()})


def velest(file: InputFile) -> str:
    text = file.text(1)
    lines = text.splitlines()
    count = int(lines[1].split()[0])
    p_rows, s_rows = _pairs(lines[2 : 2 + count]), _pairs(lines[3 + count : 3 + 2 * count])
    if len(p_rows) != count or len(s_rows) not in (0, count):
        raise InputError(f"{file} announces {count} layers, but has another number.")
    if s_rows and [top for _, top in s_rows] != [top for _, top in p_rows]:
        raise InputError(f"{file} has other layers for S than for P. Give both the same tops.")
    rows = [f"{top} {vp} {s_rows[n][0] if s_rows else ''}" for n, (vp, top) in enumerate(p_rows)]
    return "\n".join(["", "top_km vp_km_s" + (" vs_km_s" if s_rows else ""), *rows])


def seisan(file: InputFile) -> str:
    """The layers stand between the stations and the control line, which ends in Vp / Vs."""
    text = file.text(1).replace("\r", "")
    start = list(re.finditer(HYPO71, text, re.MULTILINE))[-1].end()
    if (control := _SEISAN_CONTROL.search(text, start)) is None:
        raise InputError(f"{file} lists stations, but has no layers with a control line after them.")
    rows = []
    for line in filter(_ROW.match, text[start : control.start()].splitlines()):
        vp, top, *vs = re.findall(r"-?[\d.]+", line)
        rows.append(f"{top} {vp} {vs[0] if vs else parse_number(vp) / parse_number(control[1])}")
    return "\n".join(["top_km vp_km_s vs_km_s", *rows])


def _pairs(lines: list[str]) -> list[tuple[str, str]]:
    return [(found[1], found[2]) for line in lines if (found := _ROW.match(line))]


def model96(file: InputFile) -> str:
    """Rewrite a model96 file.

    Its last layer is the half-space, whatever its thickness. A Q below 1 means 1/Q, and 0 means no attenuation.
    """
    lines = file.text(1).splitlines()
    if len(lines) < 13 or not lines[2].upper().startswith("ISO") or lines[3].strip().upper() != "KGS":
        raise InputError(f"{file} is not an isotropic model96 file in km, g and s (KGS).")
    rows = [cells for line in lines[12:] if (cells := line.split()[:6])]
    for row in rows:
        row[4:] = [f"{1 / q if 0 < q < 1 else q or 1e6:g}" for q in map(parse_number, row[4:])]
    rows[-1][0] = "0"
    return "\n".join([*[""] * 11, "thickness_km vp_km_s vs_km_s density_g_cm3 qp qs", *map(" ".join, rows)])
