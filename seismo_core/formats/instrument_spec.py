"""An instrument written on one line, as the command line takes it."""

from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats.polezero import read_pole_zero
from seismo_core.formats.text import parse_number
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF


def parse_instrument(spec: str) -> Instrument:
    """Read `mechanical:period=9,damping=0.4,gain=200`, the like for `galvanometric`, or a pole-zero file's path."""
    kind, _, listed = (part.strip().lower() for part in spec.partition(":"))
    if not CONSTANTS_OF.get(kind):
        if Path(spec[:4000]).is_file():
            return Instrument.from_response(read_pole_zero(Path(spec)))
        raise InputError(
            f"The instrument {spec!r} is not a pole-zero file, nor constants such as "
            "mechanical:period=9,damping=0.4,gain=200."
        )
    names = {name.removesuffix("_s"): name for name in CONSTANTS_OF[kind]}
    values: dict[str, float] = {}
    for item in filter(None, listed.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if key not in names or names[key] in values:
            raise InputError(
                f"In the instrument, {item!r} is unknown or repeated; a {kind} one takes {', '.join(names)}."
            )
        try:
            values[names[key]] = parse_number(value)
        except InputError as error:
            raise InputError(f"In the instrument's {key}, {error}") from None
    instrument = Instrument.checked(kind=kind, **values)
    instrument.response()
    return instrument
