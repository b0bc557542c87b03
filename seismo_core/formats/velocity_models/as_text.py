"""Velocity models as text: the built-in models, and the user's."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.resources import files
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError, about
from seismo_core.crust import Bounds
from seismo_core.crust.bounds import density_of
from seismo_core.earth.layers import COLUMNS, LABELS, VelocityModel
from seismo_core.files import write_files
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.layout import head_of, separator_of
from seismo_core.formats.tables.reading import Table, columns_in, is_blank, parse_table
from seismo_core.formats.text import parse_number

_NAMES = dict(zip(COLUMNS, (["thickness", "h_km", "h"], ["vp"], ["vs"], ["density", "rho"], [], []), strict=True))
_OTHER_UNITS = {
    "vp_m_s": "vp_km_s",
    "vs_m_s": "vs_km_s",
    "thickness_m": "thickness_km",
    "density_kg_m3": "density_g_cm3",
}
MODEL_COLUMNS = {
    **_NAMES,
    **{name: [] for name in _OTHER_UNITS},
    "vp_vs": ["vp/vs"],
    "top_km": ["top", "depth", "depth_km", "z", "z_km", "top_depth", "depth_to_top", "layer_top"],
}
MODEL_SIGNS = (["thickness_km", "thickness_m", "top_km"], ["vp_km_s", "vp_m_s"])
_USUAL_RATIO = 1.73
_USUAL_Q = {"qp": 300.0, "qs": 150.0}
_NUMBERS_ONLY = re.compile(r"(?m)^[ \t]*[\d.+-][\d.,;:eE+\- \t]*[ \t,;]\d")


def _without_remark(text: str) -> str:
    """The text without any remark that follows the column names."""
    return re.sub(r"(?m)^(#.*\bqs)\b.*$", r"\1", text)


def model_table(text: str, file: InputFile, needed: int = len(COLUMNS)) -> Table:
    """Without a header, the six columns are taken in their usual order."""
    text = _without_remark(text)
    first = next((line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")), "")
    if re.search(r"(?i)\bvp", text) and (
        re.search(r"(?im)^\W*(thickness|h)\w*\b.*\bvp", text) or not _NUMBERS_ONLY.match(first)
    ):
        return parse_table(text, file, {name: _NAMES[name] for name in COLUMNS[:needed]}, _NAMES)
    table = parse_table(separator_of(head_of(text)).join(COLUMNS) + "\n" + text, file, _NAMES)
    return Table(file, table.cells, [line - 1 for line in table.lines])


def _completed(columns: dict[str, Array], file: InputFile) -> list[list[float]]:
    """The six columns, from layer tops, other units, and usual values for what is not given."""
    assume = partial(file.account.assume, "model-completed")
    columns |= {ours: columns[name] / 1000 for name, ours in _OTHER_UNITS.items() if name in columns}
    vp = columns["vp_km_s"]
    if "vs_km_s" not in columns:
        columns["vs_km_s"] = vp / columns.get("vp_vs", _USUAL_RATIO)
        if "vp_vs" not in columns:
            assume(f"It has no Vs, which is taken as Vp / {_USUAL_RATIO}.")
    if "density_g_cm3" not in columns:
        columns["density_g_cm3"] = density_of(vp)
        assume("It has no density, which is taken as 0.32 Vp + 0.77.", "info")
    for name, usual in _USUAL_Q.items():
        if name not in columns:
            columns[name] = np.full(len(vp), usual)
            assume(f"It has no {name.capitalize()}, which is taken as {usual:g}.", "info")
    if "thickness_km" in columns:
        return np.column_stack([columns[name] for name in COLUMNS]).tolist()
    tops = columns["top_km"]
    if tops[0] > 0 or np.any(np.diff(tops) < 0):
        raise InputError(f"{file}: the depths must be the layers' tops, which begin at 0 km and increase.")
    if tops[0] < 0:
        assume("What lies above sea level is left out.")
    layers = np.column_stack([np.r_[np.diff(np.maximum(tops, 0)), 0], *(columns[name] for name in COLUMNS[1:])])
    if np.any(np.diff(tops) == 0):  # each layer is given at its top and at its bottom
        layers[:-1, 1:] = (layers[:-1, 1:] + layers[1:, 1:]) / 2
        assume("Depths repeat, so each layer gets the mean of the values at its top and its bottom.")
    return layers[np.r_[layers[:-1, 0] > 0, True]].tolist()


def model_from(rewritten: Callable[[InputFile], str], file: InputFile) -> VelocityModel:
    """Read a model from a file. `rewritten` is a function that gives the file's text as our plain table."""
    text = _without_remark(rewritten(file))
    if columns_in(InputFile(str(file), file.choices, text), MODEL_COLUMNS, MODEL_SIGNS):
        table = parse_table(text, file, {}, MODEL_COLUMNS, one_of=MODEL_SIGNS)
        table.question_missing(["vs_km_s", "vs_m_s", "vp_vs"], ["density_g_cm3", "density_kg_m3"], ["qp"], ["qs"])
    else:
        table = model_table(text, file)
        given = {name: cells for name, cells in table.cells.items() if any(cells) or name in COLUMNS[:3]}
        if len(table.lines) > 1 and re.fullmatch(r"0*[.,]?0*", given[COLUMNS[0]][0]):
            given["top_km"] = given.pop(COLUMNS[0])
            file.account.assume("order-assumed", "Its first column begins with 0, so it is taken as the layers' tops.")
        table = Table(file, given, table.lines)
    columns = {}
    for column in table.cells:
        number = table.reader(column)
        for row in range(len(table.lines)):
            try:
                number(row)
            except InputError as error:
                raise InputError(f"{str(error).rstrip('.')} (layer {row + 1}).") from None
        columns[column] = table.numbers(column)
    note = text.partition("\n")[0]
    layers = _completed(columns, file)
    with about(file):
        note = note[1:].strip() if note.startswith("#") and "vp_km_s" not in note else ""
        return VelocityModel.checked(name=file.path.stem, note=note, layers=layers)


@cache
def shipped_models() -> dict[str, VelocityModel]:
    entries = {
        entry.name.removesuffix(".txt"): entry for entry in (files("seismo_core.resources") / "models").iterdir()
    }
    texts = {name: entries[name].read_text("utf-8") for name in sorted(entries)}
    return {
        name: table_model(InputFile(f"{name}.txt", FileChoices(recall=False), text)) for name, text in texts.items()
    }


def table_model(file: InputFile) -> VelocityModel:
    return model_from(lambda file: file.text(1), file)


def table_bounds(file: InputFile) -> Bounds:
    """A model table in which any value may be LOW:HIGH. Density and Q may be left out."""
    table = model_table(file.text(1), file, needed=3)
    with about(file):
        return parse_bounds([[table.cell(row, column) for column in COLUMNS] for row in range(len(table.lines))])


def parse_bounds(cells: Sequence[Sequence[str]]) -> Bounds:
    layers = []
    for number, row in enumerate(cells, 1):
        spans: list[tuple[float, float] | None] = []
        for label, cell, usual in zip(LABELS, row, ("", "", "", None, *map(str, _USUAL_Q.values())), strict=True):
            text = usual if is_blank(cell) or cell.lower() == "auto" else cell
            with about(f"Layer {number}, {label}"):
                ends = [] if text is None else [parse_number(part) for part in text.split(":", 1)]
            spans.append((ends[0], ends[-1]) if ends else None)
        layers.append(spans)
    return Bounds.checked(layers=layers)


def write_model(path: Path, model: VelocityModel) -> None:
    write_files({path: encode_model(model)})


def encode_model(model: VelocityModel) -> bytes:
    lines = ([f"# {' '.join(model.note.split())}"] if model.note else []) + [f"# {' '.join(COLUMNS)}"]
    lines += [" ".join(f"{value:8.6g}" for value in layer) for layer in model.layers]
    return "\n".join([*lines, ""]).encode()
