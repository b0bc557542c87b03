"""An instrument's constants, or its name in the catalogue, written on one line."""

from datetime import datetime
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.instruments.catalogue import catalogue, search
from seismo_core.formats.text import parse_error, parse_number, search_key
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF

_SHORT_NAMES = {"transfer_k": "k", "lever_mm": "a", "length_mm": "l"}


def instrument_from_line(spec: str, time: datetime | None = None) -> Instrument:
    """Read `KIND:period=9,damping=0.4,gain=200+-20`, or a catalogue name. Constants may be missing.

    A catalogue name may be followed by constants in the same way, which replace those of the entry. If several entries
    have that name, the one for `time` is taken.
    """
    name, _, listed = (part.strip() for part in spec.partition(":"))
    if name.lower() in CONSTANTS_OF:
        return _with_constants(Instrument.checked(kind=name.lower()), listed.lower())
    if named := [known for known in catalogue() if search_key(known.name) == search_key(name)]:
        return _with_constants(min(named, key=lambda known: known.days_from(time) if time else 0), listed.lower())
    similar = [known.name for known in search(catalogue(), name)][:5]
    raise InputError(
        f"The instrument {spec!r} is not a catalogue name, a pole-zero file, or constants such as "
        f"mechanical:period=9,damping=0.4,gain=200. "
        + (f"The catalogue has {', '.join(similar)}." if similar else "`smoketrace instruments` lists the names.")
    )


def _with_constants(base: Instrument, listed: str) -> Instrument:
    known = (*CONSTANTS_OF.get(base.kind, base.constants_in_use), *base.optional_constants)
    names = {_SHORT_NAMES.get(name, name.removesuffix("_s")): name for name in known}
    values: dict[str, Any] = {}
    errors = dict(base.errors)
    for item in filter(None, listed.split(",")):
        key, _, text = (part.strip() for part in item.partition("="))
        if key not in names or names[key] in values:
            raise InputError(f"In the instrument, {item!r} is unknown or repeated; this one takes {', '.join(names)}.")
        number, _, error = text.replace("±", "+-").partition("+-")
        try:
            values[names[key]] = value = parse_number(number)
            if error:
                errors[names[key]] = parse_error(error, value)
        except InputError as cause:
            raise InputError(f"In the instrument's {key}, {cause}") from None
    for choice, usual, other, meaning in (
        ("damping_as", "damping", {"damping_ratio"}, ("h", "ratio")),
        ("gain_as", "gain", set(_SHORT_NAMES), ("gain", "kal")),
    ):
        if usual in values and other & values.keys():
            raise InputError(f"The instrument's {usual} is given in two ways. Keep one.")
        if usual in values or other & values.keys():
            values[choice] = meaning[usual not in values]
    return base.changed(**values, errors=errors)


def spec_of(instrument: Instrument) -> str:
    """The text that `instrument_from_line` reads as these constants and uncertainties.

    It is empty for poles and zeros.
    """
    if instrument.kind not in CONSTANTS_OF:
        return ""
    items = []
    for name in (*instrument.constants_in_use, *instrument.optional_constants):
        if (value := getattr(instrument, name)) is not None:
            error = f"+-{instrument.errors[name]:.10g}" if instrument.errors.get(name) else ""
            items.append(f"{_SHORT_NAMES.get(name, name.removesuffix('_s'))}={value:.10g}{error}")
    return f"{instrument.kind}:{','.join(items)}"
