"""The registry's values, by kind."""

from seismo_core.formats import read_file
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.registry import kind_of, read


def content_of(path):
    return kind_of(InputFile(path))


def read_waveforms(path):
    return read_file(path, "waveform").value


def read_places(path):
    return read_file(path, "stations").value.sure_places()


def read_readings(path):
    return read_file(path, "readings").value


def read_pole_zero(path):
    return read_file(path, "response").value.response()


def parse_bulletins(text, name):
    return read(InputFile(name, text=text), "arrivals").value


def parse_catalogue_table(text, name):
    return read(InputFile(name, text=text), "catalogue").value


def codes(notices):
    """Of notices, or of those in a command's JSON."""
    return [notice["code"] if isinstance(notice, dict) else notice.code for notice in notices]
