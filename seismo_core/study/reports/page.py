"""Pieces of HTML. Every text is escaped, and pictures are embedded, so the page needs no other file."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from html import escape

from seismo_core.basics import InputError
from seismo_core.figures.saving import encode_figure
from seismo_core.parameters import Settings, declared
from seismo_core.study.listing import Listing
from seismo_core.study.reports.drawing import Drawing
from seismo_core.times import format_utc

_SCAN_DPI = 260
_ENLARGED = 1.4
"""Figures are enlarged by this factor, because a screen is read from further away than a page."""
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70em; margin: 2em auto; padding: 0 1em; color: #1a1a1a;
       background: white }
table { border-collapse: collapse; margin: 0.6em 0 1.2em; font-size: 0.92em }
th, td { padding: 0.2em 0.6em; border-bottom: 1px solid #ccc; text-align: left; vertical-align: top }
td:not(:last-child) { white-space: nowrap } tr.out { color: #777 }
figure { margin: 1em 0; break-inside: avoid } img { max-width: 100% } figcaption { font-size: 0.92em }
"""


def document(title: str, parts: Iterable[str]) -> str:
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n' + "\n".join(parts) + "\n</body></html>\n"


def text(tag: str, content: str) -> str:
    return f"<{tag}>{escape(content)}</{tag}>"


def table(listing: Listing, used: Sequence[bool] | None = None) -> str:
    """With `used`, a first column says which rows count."""
    lines = ["<tr>" + "".join(text("th", name) for name in (("Used",) if used else ()) + listing.columns) + "</tr>"]
    for number, row in enumerate(listing.rows):
        cells = [
            *(["yes" if used[number] else "no"] if used else []),
            *("" if cell is None else str(cell) for cell in row),
        ]
        opening = '<tr class="out">' if used and not used[number] else "<tr>"
        lines.append(opening + "".join(text("td", cell) for cell in cells) + "</tr>")
    return "<table>" + "\n".join(lines) + "</table>"


def figures(drawings: Iterable[Drawing], *kinds: str) -> Iterator[str]:
    """Embed the figures of these kinds. A figure that cannot be drawn is replaced by a sentence that says why."""
    for drawing in drawings:
        if drawing.kind not in kinds:
            continue
        kind, media = ("jpeg", "jpeg") if drawing.kind == "scan" else ("svg", "svg+xml")
        try:
            picture = encode_figure(drawing.figure, kind, _SCAN_DPI)
        except InputError as error:
            yield text("p", f"{drawing.title}: it cannot be shown. {error}")
            continue
        source = f"data:image/{media};base64," + base64.b64encode(picture).decode()
        image = (
            f'<img alt="{escape(drawing.title)}" style="width: {_ENLARGED * drawing.width_mm:.0f}mm" src="{source}">'
        )
        yield f"<figure>{image}{text('figcaption', drawing.caption)}</figure>"


def settings_text(values: Settings, only: Iterable[str] | None = None) -> str:
    """Declared settings in a line, by their labels."""
    parts = []
    for name in type(values).model_fields if only is None else only:
        field = type(values).model_fields[name]
        value = getattr(values, name)
        if not (about := declared(field)) or (value in (None, "") and not about["empty"]):
            continue
        if value is None:
            words = "not given" if "YYYY" in about["empty"] else about["empty"]
        elif isinstance(value, bool):
            words = "yes" if value else "no"
        elif isinstance(value, float):
            error = getattr(values, "errors", {}).get(name)
            words = f"{value:.8g}{f' ± {error:g}' if error else ''} {about['unit']}".strip()
        else:
            words = (
                format_utc(value) if isinstance(value, datetime) else (about["choices"] or {}).get(value, str(value))
            )
        parts.append(f"{field.title}: {words}")
    return "; ".join(parts)
