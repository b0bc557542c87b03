"""An instrument written on one line, as the command line takes it."""

import os
from datetime import datetime
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.input_file import InputFiles
from seismo_core.formats.instruments.catalogue import catalogue, search
from seismo_core.formats.registry import read
from seismo_core.formats.text import parse_error, parse_number, search_key
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF

_SHORT_NAMES = {"transfer_k": "k", "lever_mm": "a", "length_mm": "l"}


def parse_instrument(
    spec: str, time: datetime | None = None, complete: bool = True, files: InputFiles | None = None
) -> Instrument:
    """Read `KIND:period=9,damping=0.4,gain=200+-20`, a catalogue name, or a pole-zero file's path.

    A catalogue name may be followed by constants in the same way, which replace its own. Of several entries of one
    name, that for `time` is taken. If it is to be `complete`, a missing constant is an error.
    """
    name, _, listed = (part.strip() for part in spec.partition(":"))
    if name.lower() in CONSTANTS_OF:
        base: Instrument | None = Instrument.checked(kind=name.lower())
    elif os.path.isfile(spec):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        return read((files or InputFiles()).open(spec), "response").value
    else:
        named = [known for known in catalogue() if search_key(known.name) == search_key(name)]
        base = min(named, key=lambda known: known.days_from(time) if time else 0, default=None)
    if base is None:
        similar = [known.name for known in search(catalogue(), name)][:5]
        raise InputError(
            f"The instrument {spec!r} is not a catalogue name, a pole-zero file, or constants such as "
            f"mechanical:period=9,damping=0.4,gain=200. "
            + (f"The catalogue has {', '.join(similar)}." if similar else "`smoketrace instruments` lists the names.")
        )
    instrument = _with_constants(base, listed.lower())
    if complete:
        instrument.response()
    return instrument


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
    """What `parse_instrument` reads as these constants and their uncertainties. Poles and zeros have none."""
    if instrument.kind not in CONSTANTS_OF:
        return ""
    items = []
    for name in (*instrument.constants_in_use, *instrument.optional_constants):
        if (value := getattr(instrument, name)) is not None:
            error = f"+-{instrument.errors[name]:.10g}" if instrument.errors.get(name) else ""
            items.append(f"{_SHORT_NAMES.get(name, name.removesuffix('_s'))}={value:.10g}{error}")
    return f"{instrument.kind}:{','.join(items)}"
