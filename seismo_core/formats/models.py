"""Velocity models as text: those that ship, and the user's."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.crust import Bounds
from seismo_core.earth.layers import COLUMNS, LABELS, VelocityModel
from seismo_core.files import write_files
from seismo_core.formats.table import Table, is_blank, parse_table
from seismo_core.formats.text import parse_number, read_text

_NAMES = dict(zip(COLUMNS, (["thickness", "h_km", "h"], ["vp"], ["vs"], ["density", "rho"], [], []), strict=True))
_NUMBERS_ONLY = re.compile(r"(?m)^[ \t]*[\d.+-][\d.,;:eE+\- \t]*[ \t,;]\d")


def model_table(text: str, source: str, needed: int = len(COLUMNS)) -> Table:
    """Without a header, the six columns are taken in their usual order."""
    text = re.sub(r"(?m)^(#.*\bqs)\b.*$", r"\1", text)  # a remark after the column names
    first = next((line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")), "")
    if re.search(r"(?i)\bvp", text) and (
        re.search(r"(?im)^\W*(thickness|h)\w*\b.*\bvp", text) or not _NUMBERS_ONLY.match(first)
    ):
        return parse_table(text, source, {name: _NAMES[name] for name in COLUMNS[:needed]}, _NAMES)
    separator = next(
        (mark for mark in ";\t" if mark in first),
        "," if first.count(",") in (2, 3, 5) and " " not in first.strip().replace(", ", ",") and "." in first else " ",
    )
    table = parse_table(separator.join(COLUMNS) + "\n" + text, source, _NAMES)
    return Table(source, table.cells, [line - 1 for line in table.lines])


def _parse(text: str, name: str, source: str) -> VelocityModel:
    table = model_table(text, source)
    columns = []
    for column in COLUMNS:
        try:
            columns.append(table.numbers(column))
        except InputError as error:
            line = re.search(r", line (\d+),", str(error))
            layer = f" (layer {table.lines.index(int(line[1])) + 1})" if line else ""
            raise InputError(f"{str(error).rstrip('.')}{layer}.") from None
    note = text.partition("\n")[0]
    with about(source):
        note = note[1:].strip() if note.startswith("#") and "vp_km_s" not in note else ""
        return VelocityModel.checked(name=name, note=note, layers=np.column_stack(columns).tolist())


@cache
def shipped_models() -> dict[str, VelocityModel]:
    entries = {
        entry.name.removesuffix(".txt"): entry for entry in (files("seismo_core.resources") / "models").iterdir()
    }
    return {name: _parse(entries[name].read_text("utf-8"), name, name) for name in sorted(entries)}


def read_model(name_or_path: str | Path) -> VelocityModel:
    """A shipped model by its name, or a table of thickness, Vp, Vs, density, Qp and Qs."""
    path = Path(name_or_path)
    if not path.is_file() and str(name_or_path).lower() in shipped_models():
        return shipped_models()[str(name_or_path).lower()]
    if not path.exists():
        raise InputError(f"The model {name_or_path} is not a file, nor one of {', '.join(shipped_models())}.")
    return _parse(read_text(path, 1), path.stem, str(path))


def read_bounds(path: str | Path) -> Bounds:
    """A model table in which any value may be LOW:HIGH. Density and Q may be left out."""
    table = model_table(read_text(Path(path), 1), str(path), needed=3)
    with about(path):
        return parse_bounds([[table.cell(row, column) for column in COLUMNS] for row in range(len(table.lines))])


def parse_bounds(cells: Sequence[Sequence[str]]) -> Bounds:
    layers = []
    for number, row in enumerate(cells, 1):
        spans: list[tuple[float, float] | None] = []
        for label, cell, usual in zip(LABELS, row, ("", "", "", None, "300", "150"), strict=True):
            text = usual if is_blank(cell) or cell.lower() == "auto" else cell
            with about(f"Layer {number}, {label}"):
                ends = [] if text is None else [parse_number(part) for part in text.split(":", 1)]
            spans.append((ends[0], ends[-1]) if ends else None)
        layers.append(spans)
    return Bounds.checked(layers=layers)


def write_model(path: Path, model: VelocityModel) -> None:
    lines = [f"# {' '.join(model.note.split())}"] * bool(model.note) + [f"# {' '.join(COLUMNS)}"]
    lines += [" ".join(f"{value:8.6g}" for value in layer) for layer in model.layers]
    write_files({path: "\n".join([*lines, ""]).encode()})
