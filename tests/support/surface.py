"""What a release offers. Run this file with that release installed, and keep its output in tests/released.

It covers the arguments of every public class, results too.
"""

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
        if name != "memo"
        and not name.startswith("_")
        and argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    ]


def public_members():
    """By class name, the members that the manual promises."""
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text("utf-8").partition("## What is promised")[2]
    return {name: listed.split(", ") for name, listed in re.findall(r"`(\w+)` \((.*?)\)", manual)}


def python_names():
    """Each public function and class, and each member that the manual lists, with its arguments."""
    members, names = public_members(), {}
    for path, thing in public_things().items():
        names[path] = arguments(thing) if callable(thing) else []
        names[path] += [f"*{name}=" for name in former_names(thing)]
        for member in members.get(path.partition(".")[2], ()):
            if hasattr(thing, member) or member in fields_of(thing):
                method = getattr(thing, member, None)
                names[f"{path}.{member}"] = arguments(method) if inspect.isroutine(method) else []
    return names


def public_things():
    packages = [found.name for found in pkgutil.iter_modules(seismo_core.__path__) if found.ispkg]
    modules = {name: importlib.import_module(f"seismo_core.{name}") for name in packages}
    return {
        f"{package}.{name}": getattr(module, name)
        for package, module in modules.items()
        for name in getattr(module, "__all__", ())
    }


def fields_of(thing):
    return {name for base in getattr(thing, "__mro__", ()) for name in inspect.get_annotations(base)}


def former_names(thing):
    """From each former name of an argument to today's."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return released_names(thing)
    return getattr(thing, "__former_names__", {})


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
