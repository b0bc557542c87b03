"""What a command's outputs may replace, and the option that widens it."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from seismo_core.basics import InputError
from seismo_core.file_kinds import Kind
from seismo_core.write_guard import Guard, guarding
from smoketrace.cli.common import add_options

Command = Callable[..., None]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace an edited study, or a file of another kind. An input is never replaced."),
]


def writes_files(**outputs: Kind | None) -> Callable[[Command], Command]:
    """Put a command under the write guard. `outputs` names its arguments that are outputs, with their kinds if known.

    They are checked before the work begins, so that a refusal comes at once, and again as they are written.
    """

    def guarded(command: Command) -> Command:
        @functools.wraps(command)
        def run(overwrite: bool, **values: Any) -> None:
            targets = [(values[name], kind) for name, kind in outputs.items() if values[name]]
            if len({path.resolve() for path, _ in targets}) < len(targets):
                raise InputError("Two outputs have the same name. Give each its own.")
            others = (value for name, value in values.items() if name not in outputs)
            words = (word for value in others for word in (value if isinstance(value, list) else [value]))
            inputs = {Path(word) for word in words if isinstance(word, str | Path)}
            with guarding(Guard(inputs, command.__name__, overwrite=overwrite)) as guard:
                guard.check(dict(targets))
                command(**values)

        return add_options(run, command, {"overwrite": Overwrite}, default=False)

    return guarded
