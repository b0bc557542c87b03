"""Files in and out."""

from seismo_core.formats.catalogues.rules import preset_rules
from seismo_core.formats.curves.points import write_points
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.headers import Event, Headers, Sensor, Station
from seismo_core.formats.reading import (
    read_bounds,
    read_bulletins,
    read_catalogue,
    read_file,
    read_mechanisms,
    read_model,
    read_points,
    read_polarities,
    read_rules,
    read_waveforms,
)
from seismo_core.formats.waveforms.reading import Channel
from seismo_core.formats.waveforms.writing import export_waveform

__all__ = [
    "Channel",
    "Event",
    "FileChoices",
    "Headers",
    "Sensor",
    "Station",
    "export_waveform",
    "preset_rules",
    "read_bounds",
    "read_bulletins",
    "read_catalogue",
    "read_file",
    "read_mechanisms",
    "read_model",
    "read_points",
    "read_polarities",
    "read_rules",
    "read_waveforms",
    "write_points",
]
