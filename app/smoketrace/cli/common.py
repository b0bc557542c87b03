"""What the commands share: option types, reading option values, and printing."""

import functools
import inspect
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import is_dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from seismo_core.basics import InputError, Progress, no_progress


class Pivot(StrEnum):
    right = "right"
    left = "left"


AsJson = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
PivotSide = Annotated[Pivot, typer.Option(help="The side of the pen that its pivot is on; right is later in time.")]
Rotation = Annotated[
    float, typer.Option("--rotate", metavar="DEG", help="Clockwise turn of the sheet that makes time run rightwards.")
]
Mirror = Annotated[bool, typer.Option("--mirror", help="Swap left and right, after the turn.")]


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a dataclass, whose fields become options of its own."""
    declared = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(declared[name].annotation).parameters
        for name, parameter in declared.items()
        if is_dataclass(parameter.annotation)
    }
    flat = [
        part
        for name, parameter in declared.items()
        for part in (groups[name].values() if name in groups else [parameter])
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        made = {
            name: declared[name].annotation(**{key: values.pop(key) for key in keys}) for name, keys in groups.items()
        }
        command(**values, **made)

    vars(run)["__signature__"] = inspect.Signature(
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    )
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def numbers(text: str, option: str, form: str) -> list[float]:
    """The comma-separated numbers of an option; `form` names them, like `X,Y`."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) != form.count(",") + 1 or not all(map(math.isfinite, values)):
        raise InputError(f"{option} takes {form}, as numbers with a decimal point; {text!r} is not that.")
    return values


def resolution(text: str) -> tuple[float, float]:
    """`--dpi N`, or `--dpi NxM` for unequal x and y."""
    parts = [numbers(part, "--dpi", "N or NxM")[0] for part in text.lower().split("x", 1)]
    return parts[0], parts[-1]


def refuse_overwriting(output: Path, *inputs: Path | None) -> None:
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is one of the inputs. Choose another name for the output.")


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Columns that are empty throughout are left out."""
    cells = [columns, *(["" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = {n: max(map(len, column)) for n, column in enumerate(zip(*cells, strict=True)) if any(column[1:])}
    for line in cells:
        typer.echo("  ".join(line[n].ljust(width) for n, width in widths.items()).rstrip())


def print_listings(*listings: Any) -> None:
    for listing in listings:
        if listing.rows:
            print_table(listing.columns, listing.rows)
            typer.echo()


def report(result: Mapping[str, Any], as_json: bool, warnings: Iterable[str] = ()) -> None:
    warn(warnings)
    if as_json:
        typer.echo(json.dumps(result))
        return
    width = max(map(len, result))
    for name, value in result.items():
        if value is not None:
            typer.echo(f"{name:<{width}}  {_shown(value)}")


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)
