"""The `smoketrace` command."""

import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError, version
from smoketrace.cli.batch import batch
from smoketrace.cli.calibrate import calibrate
from smoketrace.cli.catalogue import catalogue
from smoketrace.cli.common import expanded
from smoketrace.cli.compare import compare
from smoketrace.cli.compiling import compile_kernels
from smoketrace.cli.components import components
from smoketrace.cli.correct import correct
from smoketrace.cli.crust import crust
from smoketrace.cli.curves import curves
from smoketrace.cli.digitize import digitize, sheet
from smoketrace.cli.export import export
from smoketrace.cli.inspect import inspect
from smoketrace.cli.join import join
from smoketrace.cli.listings import instruments, settings
from smoketrace.cli.locate import locate
from smoketrace.cli.magnitude import magnitude
from smoketrace.cli.mechanism import mechanism
from smoketrace.cli.run import advised, reads_files
from smoketrace.cli.spectrum import spectrum
from smoketrace.cli.stations import book, stations
from smoketrace.cli.stress import stress
from smoketrace.cli.study_edits import merge, records, results
from smoketrace.cli.tensor import tensor
from smoketrace.cli.trace import trace

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"Smoketrace {version()}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """From scanned paper seismograms to earthquake science.

    `smoketrace [FILE...]` opens the window, on a study or on scans.
    """


def _open_window(files: list[Path], demo: bool) -> None:
    for file in files:
        if not file.is_file():
            raise InputError(f"{file} is not a file, nor a command; `smoketrace --help` lists the commands.")
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError("There is no screen to open the window on. `smoketrace --help` lists commands that need none.")
    from smoketrace.window.application import run

    raise typer.Exit(run(files, demo))


@app.command("open")
def open_files(files: Annotated[list[Path] | None, typer.Argument(help="A study, or scans.")] = None) -> None:
    """Open the window. This is what happens when no command is named."""
    _open_window(expanded(files or []), demo=False)


@app.command()
def demo() -> None:
    """Open the window on a worked example."""
    _open_window([], demo=True)


_command: Callable[..., None]
for _command in (trace, correct, digitize, sheet, batch, curves, join):
    app.command()(reads_files(_command, waveforms=False))
for _command in (inspect, calibrate, components, spectrum, magnitude, locate, tensor, mechanism, stress, export):
    app.command()(reads_files(_command))
for _command in (compare, merge, records, results):
    app.command()(reads_files(_command))
for _command in (stations, book):
    app.command()(reads_files(_command, waveforms=False))
for _command in (instruments, settings):
    app.command()(_command)
app.command("compile")(compile_kernels)
app.add_typer(crust, name="crust")
app.add_typer(catalogue, name="catalogue")


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    gc.set_threshold(50_000)  # garbage collection during the imports takes a fifth of a short command's time
    command = typer.main.get_command(app)
    if not arguments or not (arguments[0] in getattr(command, "commands", ()) or arguments[0].startswith("-")):
        arguments = ["open", *arguments]
    for stream in (sys.stdout, sys.stderr):  # a Windows code page lacks some of the letters in users' names
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        command(arguments, prog_name="smoketrace")
    except InputError as error:
        typer.echo(f"Error: {advised(error.notice)}", err=True)
        sys.exit(2)
    except MemoryError:
        typer.echo("Error: The input is too large for the memory that is free.", err=True)
        sys.exit(2)
