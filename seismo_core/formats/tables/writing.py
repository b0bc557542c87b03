"""Tables for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from seismo_core.files import write_files


def encode_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """Rows for a spreadsheet. Text that it would run as a formula gets a leading apostrophe, and so stays text."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.9g}"
        runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if runs else value

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    return encode_csv(rows).encode("utf-8-sig")  # Excel reads UTF-8 only with a byte order mark


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    write_files({path: csv_bytes(rows)})
