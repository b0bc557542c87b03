"""What is checked in every table, whatever it holds: columns that are not used, and cells that are not data."""

import re
from collections.abc import Sequence

from seismo_core.formats.account import Account, Column
from seismo_core.formats.placeholders import DELETED, NO_NUMBER, NO_SMALL_NUMBER
from seismo_core.formats.tables.header import Header
from seismo_core.formats.tables.layout import is_blank, unit_named
from seismo_core.formats.text import search_key
from seismo_core.words import counted, listed

_RESULTS = re.compile(
    r"n|no|nr|num(ber)?|gap|rms|nst|nsta|dmin|net(work)?|chan(nel)?|comp(onent)?|place|region|updated|made|mended"
    r"|weightinfit|(dist|delta|azim|baz|backaz|takeoff|resid|note|remark|comment|other).*"
    r"|.*(err|error|sigma|unc|uncertainty|std|source|nst)"
)
"""Matches the columns that tables often have, and that cannot be mistaken for a time, a position or a pick."""
_MATTERS = re.compile(
    r"time|date|year|utc|zone|clock|^(\w{0,4}_)?(lat|lon)|latitude|longitude|east|north|dep(th)?($|_)|elev|phase|wave"
    r"|pick|polar|weight|gain|magnif|sensitiv|instrument|^mag|amp|period|unit|scale|factor|delay|corr|shift|offset"
    r"|static|status|state|flag|reject|delete|valid|^use|exclu|ignor"
)
"""Matches the name of a column that may matter. The name must have underscores between its words."""
_LIKE_A_TIME = re.compile(r"\d\d?:\d\d:\d\d|\d{4}[-/]\d\d[-/]\d\d")
_ZONE = re.compile(r"(?!GMT$|LAT$|EAST$|WEST$)[A-Z]{2,3}T|(UTC?|GMT)?[+-]\d[\d:]*|(?i:local)")
_OTHER_HEMISPHERES = {("latitude", "S"), ("longitude", "W")}
_OTHER_UNITS = {"mi", "mile", "miles", "ft", "feet", "in"}
_STATUS = re.compile(r".*(status|state)|(event)?type")
_ACCEPTED = {"reviewed", "automatic", "manual", "final", "preliminary", "confirmed", "ok", "active"}
_LARGE_VALUES = ("elevation", "amplitude", "displacement", "x_", "y_", "x", "y", "time_", "depth_m")
"""In a column whose meaning begins with one of these, -999 can be a real value."""


def account_for_columns(header: Header, rows: Sequence[Sequence[str]], account: Account) -> list[str]:
    """Warn of the unused columns that look as if they matter. Returns all columns that hold data of unknown meaning."""
    account.format = header.format or account.format
    account.rows = [list(row) for row in rows[:8]]
    account.columns = [Column(name, meaning or "") for name, meaning in zip(header.cells, header.found, strict=True)]
    named = {n: name if name and header.cells.count(name) == 1 else f"#{n + 1}" for n, name in enumerate(header.cells)}
    account.renames = {named[n]: meaning for n, meaning in header.renames.items()}
    if header.recalled:
        account.used.append("The columns have the meanings that you gave this header before.")
    for n in header.renames:
        _check_remark(header.cells[n], header.found[n] or "", account)
    unknown, weighty = [], []
    for n, (name, taken) in enumerate(zip(header.cells, header.found, strict=True)):
        cells = {row[n].lower() for row in rows if n < len(row) and not is_blank(row[n])}
        accounted = taken or n in header.renames or n in header.known or _RESULTS.fullmatch(search_key(name))
        if not accounted and cells - _ACCEPTED - DELETED:
            unknown.append(named[n])
            if _MATTERS.search(re.sub(r"\W+", "_", name.lower())) or any(map(_LIKE_A_TIME.search, cells)):
                weighty.append(named[n])
    account.weighty_columns = weighty
    if weighty:
        account.assume("unused-column", f"These columns look as if they matter, but are not used: {listed(weighty)}.")
    return unknown


def _check_remark(name: str, meaning: str, account: Account) -> None:
    """Warn if the user gave a meaning to a column whose name states a hemisphere, a time zone or another unit."""
    if not meaning or not (found := re.search(r"[(\[ _]([^(\[ _]+?)[)\]]?$", name)):
        return
    remark = found[1].lstrip("°")
    unit = unit_named(remark) or (remark.lower() in _OTHER_UNITS and remark.lower())
    other_unit = unit and unit_named(meaning.rpartition("_")[2]) and not meaning.endswith((f"_{unit}", "_km_s"))
    if other_unit or (meaning, remark[:1].upper()) in _OTHER_HEMISPHERES or _ZONE.fullmatch(remark):
        text = (
            f"The column {name} is read as {meaning}, and its {remark} is not applied. Convert its values if need be."
        )
        account.assume("header-not-applied", text, "serious")


def status_columns(header: Header) -> list[int]:
    """The indices of the columns that may mark a row as deleted, unless the user has chosen to ignore them."""
    keys = map(search_key, header.cells)
    return [n for n, key in enumerate(keys) if _STATUS.fullmatch(key) and (header.found[n] or n not in header.renames)]


def blank_placeholders(cells: dict[str, list[str]], account: Account) -> None:
    """Empty the cells that programs fill with -12345 or the like where they have no value."""
    for name, column in cells.items():
        nothing = NO_NUMBER if name.startswith(_LARGE_VALUES) else NO_NUMBER | NO_SMALL_NUMBER
        if found := nothing.intersection(column):
            cells[name] = ["" if cell in found else cell for cell in column]
            count = counted(cells[name].count("") - column.count(""), "value")
            account.assume("placeholder", f"Under {name}, {listed(sorted(found))} is taken as missing: {count}.")
