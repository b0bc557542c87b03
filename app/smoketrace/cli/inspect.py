"""`smoketrace inspect`."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import merged
from smoketrace.cli import common
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.formats.account import Account


def inspect(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Anything that Smoketrace reads.")],
    content: Annotated[str | None, common.option("KIND", "What a table holds, like arrivals or catalogue.")] = None,
    remember: Annotated[
        bool, typer.Option("--remember", help="Remember the --column choices for tables with this header.")
    ] = False,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Say how each file is interpreted, and what in it is used, assumed and ignored."""
    from seismo_core.formats import file_choices
    from seismo_core.study.inspecting import MEANINGS, inspect_file

    if content and content not in MEANINGS:
        raise InputError(f"--content takes one of {', '.join(MEANINGS)}.")
    choices = run.files.choices.changed(content=content or "")
    found = [inspect_file(path, choices) for path in files]
    if all(file.error and not file.columns for file in found):
        raise InputError(found[0].error)
    for file in found:
        run.files.open(file.source).account.columns = file.columns  # so that --column is known to be used
        if remember and not file.error:
            file_choices.remember([column.name for column in file.columns], file.content, file.renames)
    if as_json:
        notices = [notice.as_json() for notice in merged(notice for file in found for notice in file.notices)]
        typer.echo(json.dumps({"files": [asdict(file) | file.summary() for file in found], "notices": notices}))
        return
    for file in found:
        _print(file)
        if file.columns and (file.error or file.questions):
            meanings = ", ".join(MEANINGS.get(file.content, ())) or f"give --content {'|'.join(MEANINGS)} to list them"
            typer.echo(f"Meanings for --column NAME=MEANING: {meanings}.")
        typer.echo()


def _print(file: "Account") -> None:
    typer.echo(f"{file.source}: {file.content or 'not understood'}" + (f" ({file.format})" if file.format else ""))
    if file.columns:
        rows = [
            [name, meaning or "(ignored)", "  ".join(row[n] for row in file.rows[:3] if n < len(row))]
            for n, (name, meaning) in enumerate(file.columns)
        ]
        common.print_table(("Column", "Meaning", "First rows"), rows)
    if file.row_count is not None and file.columns:
        typer.echo(f"Rows: {file.row_count}")
    notes: dict[str, Sequence[str]] = {
        "Used": file.used,
        "Assumed": file.assumed,
        "Ignored": file.ignored,
        "Not certain": file.questions,
    }
    for label, texts in (*notes.items(), ("Cannot be read", filter(None, [file.error]))):
        for text in texts:
            typer.echo(f"{label}: {text}")
