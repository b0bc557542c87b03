"""SAC pole-zero files. Their headers may give the units that go in and come out."""

import re
from contextlib import suppress
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.account import Account
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.text import parse_number
from seismo_core.instruments import Instrument, Response
from seismo_core.times import parse_utc
from seismo_core.words import counted

_MAX_ROOTS = 100
_UNIT_LINE = re.compile(r"[*#\s]*(IN|OUT)PUT[ _]?UNITS?\b[\s:=]*(\S*)")
_WHOSE_LINE = re.compile(r"(?im)^[*# \t]+(STATION|START|END)[ \t]*(?:\(KSTNM *\))?[ \t]*:[ \t]*(\S+)")
_PER_METRE = {"M": 1.0, "CM": 1e2, "MM": 1e3, "UM": 1e6, "NM": 1e9}
_ORDERS = {"": 0, "/S": 1, "/SEC": 1, "/S**2": 2, "/S/S": 2, "/(S**2)": 2, "/SEC**2": 2, "/S^2": 2, "/S2": 2}
_PREFIXES = {"NANO": "N", "MICRO": "U", "MILLI": "M", "CENTI": "C", "Μ": "U"}


def motion_unit(text: str) -> tuple[float, int] | None:
    """How many of the unit make a metre, and how often displacement is differentiated; None for any other unit."""
    plain = re.sub(r"MET(ER|RE)S?", "M", text.upper().replace(" ", "")).replace("SECOND", "S")
    plain = re.sub("MICRONS?", "UM", plain)
    for word, letter in _PREFIXES.items():
        plain = plain.replace(word, letter)
    length, slash, rate = plain.partition("/")
    return (_PER_METRE[length], _ORDERS[slash + rate]) if length in _PER_METRE and slash + rate in _ORDERS else None


def is_pole_zero(head: str) -> bool:
    return bool(re.search(r"(?im)^\s*(POLES|ZEROS)\s+\d+\s*$", head) and re.search(r"(?im)^\s*CONSTANT\s", head))


def pole_zero_instrument(file: InputFile) -> Instrument:
    """The response in a pole-zero file, with a note of how its units were taken."""
    account = file.account
    instrument = Instrument.from_response(_read(file), file.path.name)
    return instrument.changed(note=" ".join(dict.fromkeys([*account.used, *account.assumed])), **_whose(file))


def _whose(file: InputFile) -> dict[str, Any]:
    """The station and the dates in a pole-zero file's header. An open end is written as a year far ahead."""
    found: dict[str, Any] = {}
    for word, value in _WHOSE_LINE.findall(file.text(1)):
        with suppress(InputError):
            name = {"STATION": "station", "START": "valid_from", "END": "valid_to"}[word.upper()]
            found[name] = value[:20] if name == "station" else parse_utc(value)
    return found


def format_pole_zero(response: Response, notes: dict[str, str]) -> str:
    lines = [f"* {name:<12}: {value}" for name, value in notes.items()]
    for name, roots in (("ZEROS", response.zeros), ("POLES", response.poles)):
        lines += [f"{name} {len(roots)}", *(f" {root.real:+.9e} {root.imag:+.9e}" for root in roots)]
    return "\n".join([*lines, f"CONSTANT {response.constant:.9e}", ""])


def _read(file: InputFile) -> Response:
    """Read a pole-zero file. Zeros that are counted but not listed lie at the origin, as in SAC.

    ObsPy's reader is not used because it takes a damaged file for a valid response.
    """
    counts: dict[str, int] = {}
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    section, constant = "", None
    units: dict[str, str] = {}
    for number, line in enumerate(file.text(1).splitlines(), 1):
        words = line.upper().split()
        try:
            if not words or words[0][0] in "*#":
                if (named := _UNIT_LINE.match(line.upper())) and named[2]:
                    units[named[1]] = named[2]
                    if named[1] == "IN" and not motion_unit(named[2]):
                        raise InputError("the input unit must be one of ground motion, such as M, NM or M/S.")
            elif len(words) != 2:
                raise InputError("expected ZEROS, POLES or CONSTANT and a number, or a pair of numbers.")
            elif words[0] in counts or (words[0] == "CONSTANT" and constant is not None):
                raise InputError("a second response begins. Keep only the one for this record.")
            elif words[0] == "CONSTANT":
                section = ""
                constant = parse_number(words[1])
            elif words[0] in roots:
                if not words[1].isdecimal() or int(words[1]) > _MAX_ROOTS:
                    raise InputError(f"the count must be a whole number up to {_MAX_ROOTS}.")
                section = words[0]
                counts[words[0]] = int(words[1])
            elif not section or len(roots[section]) == counts[section]:
                raise InputError("there are more roots than were announced.")
            else:
                roots[section].append(complex(parse_number(words[0]), parse_number(words[1])))
        except InputError as error:
            raise InputError(f"{file}, line {number}: {error}") from None
    if not constant:
        raise InputError(f"{file} has no CONSTANT other than zero, so the gain is unknown.")
    if len(roots["POLES"]) < counts.get("POLES", 0) or any(pole.real > 0 for pole in roots["POLES"]):
        raise InputError(f"{file} lacks some of its poles, or has an unstable one (a positive real part).")
    zeros = roots["ZEROS"] + [0j] * (counts.get("ZEROS", 0) - len(roots["ZEROS"]))
    return _in_our_units(Response(tuple(zeros), tuple(roots["POLES"]), constant), units, file.account)


def _in_our_units(given: Response, units: dict[str, str], account: Account) -> Response:
    """Convert a response so that it takes displacement in metres to the record's unit, which on paper is mm."""
    per_metre, order = motion_unit(units.get("IN", "M")) or (1.0, 0)
    constant = given.constant * per_metre
    if "IN" not in units:
        account.assume("unit-assumed", "It names no input unit, which is taken as metres of displacement.")
    elif order:
        text = f"The input is in {units['IN']}, so it is made displacement by {counted(order, 'more zero')}."
        account.assume("unit-converted", text)
    else:
        account.used.append(f"The input is displacement in {units['IN'].lower()}.")
    if given.poles and (output := motion_unit(units.get("OUT", ""))) and output[1] == 0 and output[0] != 1e3:
        constant *= 1e3 / output[0]
        text = f"The output is in {units['OUT'].lower()}; it is converted for a record in mm."
        account.assume("unit-converted", text)
    return Response(given.zeros + (0j,) * order, given.poles, constant)
