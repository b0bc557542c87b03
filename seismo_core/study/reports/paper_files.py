"""An event's figures and tables as files."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from seismo_core.basics import InputError, Progress
from seismo_core.figures import figure_numbers
from seismo_core.figures.saving import encode_figure
from seismo_core.formats.tables.latex import encode_latex
from seismo_core.formats.tables.writing import csv_bytes
from seismo_core.notices import Notice
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.reports.paper_tables import PaperTable

_FOR_CHECKING = ("amplitude", "misfit")
"""These kinds of figure are not exported, because they are many and seldom printed. The window can save each."""


def paper_files(
    drawings: Sequence[Drawing],
    tables: Mapping[str, PaperTable],
    formats: Sequence[str],
    dpi: float,
    progress: Progress,
) -> tuple[dict[PurePosixPath, bytes], list[Notice]]:
    """Return the files by their paths in the event's folder, and a notice for each figure that cannot be drawn."""
    files: dict[str, bytes] = {}
    captions, notices, taken = ["Draft captions, made by Smoketrace. Read each one before you use it."], [], set[str]()
    wanted = [drawing for drawing in drawings if drawing.kind not in _FOR_CHECKING and formats]
    for number, drawing in enumerate(wanted):
        progress(number / len(wanted))
        name = drawing.name if drawing.name.casefold() not in taken else f"{drawing.name}-{number}"
        try:
            files |= {f"figures/{name}.{kind}": encode_figure(drawing.figure, kind, dpi) for kind in formats}
        except InputError as error:
            notices.append(Notice("figure-not-drawn", f"It is not drawn. {error}").about(drawing.title))
            continue
        taken.add(name.casefold())
        files[f"figures/{name}.csv"] = csv_bytes(figure_numbers(drawing.figure))
        captions.append(f"{name}\n{drawing.caption}")
    if taken:
        files["figures/captions.txt"] = "\n\n".join([*captions, ""]).encode("utf-8-sig")
    for name, (caption, listing) in tables.items():
        files[f"tables/{name}.csv"] = csv_bytes([listing.columns, *listing.rows])
        files[f"tables/{name}.tex"] = encode_latex(listing.columns, listing.rows, caption)
    return {PurePosixPath(path): content for path, content in files.items()}, notices
