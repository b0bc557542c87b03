"""What a release offers. Run this file with that release installed, and keep its output in tests/released."""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import sys
from pathlib import Path

import typer
from pydantic import BaseModel

import seismo_core
from seismo_core.parameters import released_names
from smoketrace.cli.main import app


def arguments(function):
    """In order. `*` marks a keyword-only one, and `=` one with a default."""
    return [
        "*" * (argument.kind is argument.KEYWORD_ONLY) + name + "=" * (argument.default is not argument.empty)
        for name, argument in inspect.signature(function).parameters.items()
        if name != "memo" and argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    ]


def python_names():
    """Each public function and class, and each method that the manual lists, with its arguments."""
    manual = (Path(seismo_core.__file__).parents[1] / "docs/python.md").read_text("utf-8")
    members, names = dict(re.findall(r"`(\w+)` \((.*?)\)", manual)), {}
    for found in pkgutil.iter_modules(seismo_core.__path__):
        package = importlib.import_module(f"seismo_core.{found.name}") if found.ispkg else None
        for name in getattr(package, "__all__", ()):
            thing, path = getattr(package, name), f"{found.name}.{name}"
            is_model = inspect.isclass(thing) and issubclass(thing, BaseModel)
            is_result = dataclasses.is_dataclass(thing) and name in members and name not in BUILT_BY_USERS
            names[path] = arguments(thing) if is_model or (callable(thing) and not is_result) else []
            if is_model:
                names[path] += [f"*{name}=" for name in released_names(thing)]
            for member in filter(None, members.get(name, "").split(", ")):
                method = getattr(thing, member, None)
                names[f"{path}.{member}"] = arguments(method) if inspect.isroutine(method) else []
    return names


BUILT_BY_USERS = {"Curve", "Waveform", "Gap", "Response", "Plane", "MomentTensor", "Rule", "Focal"}


def command_flags(command=None, path="smoketrace"):
    command = command or typer.main.get_command(app)
    names = [name for option in command.params for name in (*option.opts, *option.secondary_opts)]
    flags = {path: [name for name in names if name.startswith("-")]}
    for name, child in getattr(command, "commands", {}).items():
        flags |= command_flags(child, f"{path} {name}")
    return flags


if __name__ == "__main__":
    rows = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in (python_names() | command_flags()).items()]
    sys.stdout.write("{\n" + ",\n".join(rows) + "\n}\n")
