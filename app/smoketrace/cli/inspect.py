"""`smoketrace inspect`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common

if TYPE_CHECKING:
    from seismo_core.formats.understanding import Understood


def inspect(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Anything that Smoketrace reads.")],
    content: Annotated[str | None, common.option("KIND", "What a table holds, like arrivals or catalogue.")] = None,
    remember: Annotated[bool, typer.Option("--remember", help="Keep the --column choices for this header.")] = False,
    as_json: common.AsJson = False,
) -> None:
    """Say what each file is taken for, and what in it is used, assumed and ignored."""
    from seismo_core.formats import file_choices
    from seismo_core.formats.understanding import understood
    from seismo_core.study.inspecting import MEANINGS, inspect_file

    if content and content not in MEANINGS:
        raise InputError(f"--content takes one of {', '.join(MEANINGS)}.")
    found = [inspect_file(path, file_choices.chosen().changed(content=content or "")) for path in files]
    if all(file.error and not file.columns for file in found):
        raise InputError(found[0].error)
    for file in found:
        understood(file.source).columns = file.columns
        if remember and not file.error:
            file_choices.remember([column.name for column in file.columns], file.content, file.renames)
    if as_json:
        plain = [{**asdict(file), "columns": [column._asdict() for column in file.columns]} for file in found]
        common.report({"files": plain}, True)
        return
    for file in found:
        _print(file)
        if file.columns and (file.error or file.questions):
            meanings = ", ".join(MEANINGS.get(file.content, ())) or f"give --content {'|'.join(MEANINGS)} to list them"
            typer.echo(f"Meanings for --column NAME=MEANING: {meanings}.")
        typer.echo()


def _print(file: "Understood") -> None:
    typer.echo(f"{file.source}: {file.content or 'not understood'}" + (f" ({file.format})" if file.format else ""))
    if file.columns:
        rows = [
            [name, meaning or "(ignored)", "  ".join(row[n] for row in file.rows[:3] if n < len(row))]
            for n, (name, meaning) in enumerate(file.columns)
        ]
        common.print_table(("Column", "Meaning", "First rows"), rows)
    notes = {"Used": file.used, "Assumed": file.assumed, "Ignored": file.ignored, "Not certain": file.questions}
    for label, texts in (*notes.items(), ("Cannot be read", filter(None, [file.error]))):
        for text in texts:
            typer.echo(f"{label}: {text}")
