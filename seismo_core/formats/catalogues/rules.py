"""Rules for Mw* as a table: the built-in rules, and the user's."""

import math
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

from seismo_core.basics import about
from seismo_core.catalogue.rules import MAX_RULES, Rule
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import parse_table
from seismo_core.formats.tables.writing import write_csv

_NUMBERS = ("a", "b", "c", "rms", "low", "high", "fitted_to")


@cache
def preset_rules() -> tuple[Rule, ...]:
    """Return the rules for converting magnitudes to Mw* that come with Smoketrace.

    Returns
    -------
    tuple of Rule
        The relations of Leptokaropoulos et al. for western Turkey, and those of ISC-GEM for other regions.

    References
    ----------
    Leptokaropoulos et al. (2013), table 1.
    """
    text = (files("seismo_core.resources") / "relations" / "preset.csv").read_text("utf-8")
    return table_rules(InputFile("The preset", text=text))


def table_rules(file: InputFile) -> tuple[Rule, ...]:
    required = {"scales": ["scale"], "a": ["intercept"], "b": ["slope"], "rms": []}
    table = parse_table(
        file.text(1),
        file,
        required,
        dict.fromkeys(("role", "c", "low", "high", "note", "region", "form", "fitted_to"), ()),
        max_rows=MAX_RULES,
    )
    numbers = {name: table.numbers(name, optional=name not in required).tolist() for name in _NUMBERS}
    rules = []
    for row, line in enumerate(table.lines):
        values = {name: column[row] for name, column in numbers.items() if not math.isnan(column[row])}
        with about(f"{file}, line {line}"):
            texts = {name: table.cell(row, name).removeprefix("'") for name in ("scales", "note", "region")}
            choices = {name: text.lower() for name in ("role", "form") if (text := table.cell(row, name))}
            rules.append(Rule.checked(**texts, **choices, **values))
    return tuple(rules)


def write_rules(path: Path, rules: Sequence[Rule]) -> None:
    write_csv(path, [list(Rule.model_fields), *(list(dict(rule).values()) for rule in rules)])
