"""Files in and out."""

from seismo_core.formats.arrivals import read_bulletins
from seismo_core.formats.curves import read_points, write_points
from seismo_core.formats.export import export_waveform
from seismo_core.formats.headers import Event, Headers, Sensor, Station

__all__ = ["Event", "Headers", "Sensor", "Station", "export_waveform", "read_bulletins", "read_points", "write_points"]
