"""An instrument as the command line takes it."""

import os
from datetime import datetime

from seismo_core.formats.input_file import InputFiles
from seismo_core.formats.instruments.one_line import instrument_from_line
from seismo_core.formats.registry import read
from seismo_core.instruments import Instrument


def parse_instrument(
    spec: str, time: datetime | None = None, complete: bool = True, files: InputFiles | None = None
) -> Instrument:
    """Read `KIND:period=9,damping=0.4,gain=200+-20`, a catalogue name, or a pole-zero file's path.

    A catalogue name may be followed by constants in the same way, which replace those of the entry. If several entries
    have that name, the one for `time` is taken. If `complete` is set, a missing constant is an error.
    """
    if os.path.isfile(spec):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        return read((files or InputFiles()).open(spec), "response").value
    instrument = instrument_from_line(spec, time)
    if complete:
        instrument.response()
    return instrument
