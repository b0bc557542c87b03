"""Writes reference.md from the public docstrings, and options.md from the commands' help.

python docs/reference.py
"""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import docstring_parser
import typer
from pydantic import BaseModel

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.parameters import declared
from smoketrace.cli.main import app
from support.surface import arguments, public_members, public_things

_ORDER = (
    "scan",
    "tracing",
    "correction",
    "instruments",
    "earth",
    "spectra",
    "magnitudes",
    "location",
    "greens",
    "tensor",
    "mechanisms",
    "stress",
    "crust",
    "catalogue",
    "formats",
    "figures",
    "study",
    "archive",
)


def _cell(text: object) -> str:
    return " ".join(str(text or "").split()).replace("|", "\\|")


def _table(headings: tuple[str, ...], rows: list[tuple[object, ...]]) -> list[str]:
    lines = [headings, ("---",) * len(headings), *rows]
    return ["\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)] if rows else []


def _signature(name: str, function: Any) -> str:
    names = [word.lstrip("*").replace("=", "=…") for word in arguments(function) if word != "self"]
    return f"`{name}({', '.join(names)})`"


def _settings(model: type[BaseModel]) -> list[tuple[object, ...]]:
    rows = []
    for name, field in model.model_fields.items():
        if about := declared(field):
            default = "required" if field.is_required() else about["empty"] or f"`{field.default!r}`"
            takes = ", ".join(f"`{choice}`" for choice in about["choices"] or ()) or about["unit"]
            rows.append((f"`{name}`", takes, default, f"{field.title}. {field.description}"))
    return rows


def _entry(name: str, thing: Any, level: int) -> Iterator[str]:
    doc = docstring_parser.parse(inspect.getdoc(thing) or "", docstring_parser.DocstringStyle.NUMPYDOC)
    yield f"{'#' * level} {name}"
    if inspect.isroutine(thing):
        yield _signature(name, thing)
    yield from filter(None, (doc.short_description, doc.long_description))
    rows: list[tuple[object, ...]] = [(f"`{each.arg_name}`", each.type_name, each.description) for each in doc.params]
    rows += [("Returns", each.type_name, each.description) for each in doc.many_returns]
    rows += [("Raises", each.type_name, each.description) for each in doc.raises]
    yield from _table(("Argument" if inspect.isroutine(thing) else "Attribute", "Type", "Meaning"), rows)
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        yield from _table(("Setting", "Unit or choices", "Default", "Meaning"), _settings(thing))
    for section in doc.meta:
        if section.args[0] in ("notes", "references") and section.description:
            yield f"{section.args[0].capitalize()}: {section.description}"
    if lines := [line for each in doc.examples for line in (each.snippet, each.description) if line]:
        yield "\n".join(["```pycon", *lines, "```"])


def reference_page() -> str:
    parts = [
        "# Python reference",
        "You want the arguments and results of one function or class. This page is made from the docstrings, so "
        "`help()` "
        "gives the same text. Start with [the Python API](python.md) for examples.",
    ]
    things, members = public_things(), public_members()
    for package in _ORDER:
        parts.append(f"## seismo_core.{package}")
        for path, thing in things.items():
            if path.startswith(f"{package}.") and callable(thing):
                parts += _entry(name := path.partition(".")[2], thing, 3)
                for member in members.get(name, ()):
                    if inspect.isroutine(method := getattr(thing, member, None)):
                        parts += _entry(f"{name}.{member}", method, 4)
    return "\n\n".join(parts) + "\n"


def _commands(command: Any, path: str) -> Iterator[tuple[str, Any]]:
    for name, child in command.commands.items():
        yield from _commands(child, f"{path} {name}") if hasattr(child, "commands") else [(f"{path} {name}", child)]


def _value(option: Any, command: Any) -> str:
    kind = option.get_help_record(typer.Context(command))[0].partition("<")[2].removesuffix(">")
    words = {"int": "N", "flo": "NUMBER", "pat": "PATH"}
    return option.metavar or (kind if "|" in kind else words.get(kind[:3].lower(), "TEXT"))


def _options(command: Any) -> list[tuple[str, str]]:
    """Typer's own rows name Python types, so these are made from the parameters."""
    rows = []
    for each in command.params:
        text = getattr(each, "help", None) or ""
        if each.param_type_name == "argument":
            name = (each.metavar or each.name.upper()).removesuffix("...") + "..." * (each.nargs < 0)
        elif each.is_flag:
            name = " / ".join(filter(None, map(", ".join, (each.opts, each.secondary_opts))))
        else:
            name = f"{', '.join(sorted(each.opts, key=len))} {_value(each, command)}"
        if each.required:
            text += " It is required."
        elif each.show_default and isinstance(each.default, str | int | float) and each.default not in ("", False):
            text += f" The default is {each.default}."
        if not each.hidden:
            rows.append((f"`{name}`", text))
    return rows


def options_page() -> str:
    commands = dict(_commands(typer.main.get_command(app), "smoketrace"))
    options = {path: _options(command) for path, command in commands.items()}
    every = [row for rows in options.values() for row in rows]
    shared = [row for row in dict.fromkeys(every) if row[0].startswith("`-") and every.count(row) > len(commands) / 3]
    parts = [
        "# Every command's options",
        "You want to know what one command takes. This page is made from the commands' help, so `smoketrace COMMAND "
        "--help` gives the same text. Start with [Commands](commands.md) for examples.",
        "## Options that many commands share",
        *_table(("Option", "Meaning"), list(shared)),
    ]
    for path, command in commands.items():
        parts += [f"## {path}", _cell(command.help)]
        parts += _table(("Argument or option", "Meaning"), [row for row in options[path] if row not in shared])
        if also := [re.split("[ ,`]", row[0])[1] for row in options[path] if row in shared]:
            parts.append(f"It also takes {', '.join(f'`{name}`' for name in also)}.")
    return "\n\n".join(parts) + "\n"


PAGES = {"reference.md": reference_page, "options.md": options_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        (Path(__file__).parent / file_name).write_text(page(), "utf-8", newline="\n")
