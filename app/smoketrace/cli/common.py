"""What the commands share: option types, reading option values, and printing."""

import functools
import glob
import inspect
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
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

    return _with_parameters(run, flat)


def add_options(
    wrapper: Callable[..., None],
    command: Callable[..., None],
    options: Mapping[str, Any],
    default: object = None,
    without: str = "",
) -> Callable[..., None]:
    """Give a wrapper the signature that typer needs: its command's arguments except `without`, and these options."""
    added = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, annotation in options.items()
    )
    kept = (part for part in inspect.signature(command).parameters.values() if part.name != without)
    return _with_parameters(wrapper, [*kept, *added])


def _with_parameters(function: Callable[..., None], parameters: Sequence[inspect.Parameter]) -> Callable[..., None]:
    vars(function)["__signature__"] = inspect.Signature([part.replace(kind=part.KEYWORD_ONLY) for part in parameters])
    function.__annotations__ = {part.name: part.annotation for part in parameters}
    return function


def expanded(value: Any) -> Any:
    """An argument with the wildcards of its paths expanded, since the shells of Windows leave that to the program.

    Only paths are expanded. A pattern like `--select CL.PSA.*` must stay one, even if files happen to match it.
    """
    if isinstance(value, list):
        return [found for item in value for found in (_matches(item) if isinstance(item, Path) else [item])]
    return value


def _matches(path: Path) -> list[Path]:
    if not {"*", "?"} & set(str(path)) or path.exists():
        return [path]
    pattern = str(path).replace("[", "[[]")  # brackets are ordinary letters on Windows
    if not (found := sorted(glob.glob(pattern))):  # noqa: PTH207 - pathlib takes no absolute pattern
        raise InputError(f"No file matches {path}.")
    return [Path(name) for name in found]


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


def print_values(result: Mapping[str, Any]) -> None:
    width = max(map(len, result))
    for name, value in result.items():
        if value is not None:
            typer.echo(f"{name:<{width}}  {_shown(value)}")


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)
