"""What kind of file some bytes are, as far as is needed to decide whether an output may replace it."""

import re
from typing import NamedTuple

HEAD_BYTES = 16384
"""This many bytes hold the comments and the header of any table that Smoketrace writes."""
_NAMING_COLUMNS = 8
"""A table is identified by this many leading columns. Later columns may depend on the options or the release."""


class Kind(NamedTuple):
    name: str
    """It completes the sentence "The file is ..."."""
    is_output: bool = True
    """Whether Smoketrace writes files of this kind."""


def _ours_and_others(name: str, signature: bytes) -> dict[Kind, bytes]:
    """The signatures of our own files and of other programs' files, for a format in which we write our name early."""
    return {Kind(name): signature + rb".*Smoketrace", Kind(f"{name} from another program", is_output=False): signature}


MINISEED = Kind("a miniSEED waveform")
STUDY = Kind("a study")
OVERLAY = Kind("an overlay")
JOINED_SCAN = Kind("a joined scan")
POLE_ZERO = Kind("a pole-zero file")
_SIGNATURES = {
    STUDY: rb'\s*\{.*"(format_version|sheets)"\s*:\s*[\d{]',
    Kind("the side file of a waveform"): rb'\{\s*"software": "Smoketrace',
    Kind("the result of a batch"): rb'\{"sheet":',
    Kind("a figure"): rb"\x89PNG.{0,200}Software\0Figure by Smoketrace",
    Kind("a table in LaTeX"): rb"% Made by Smoketrace",
    Kind("a list of captions"): rb"(\xef\xbb\xbf)?Draft captions, made by Smoketrace",
    OVERLAY: rb"\x89PNG.{0,200}Software\0Smoketrace",
    JOINED_SCAN: rb"II[*+]\0.*Joined by Smoketrace",
    Kind("an image", is_output=False): rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|\0\0\0\x0cjP|BM.{4}\0{4}|gimp xcf",
    Kind("a PDF document"): rb"%PDF",
    MINISEED: rb"[\d ]{6}[DRQM][ \0].{12}[\x07\x08]",
    Kind("a SAC waveform"): rb".{576}([mn]m |.{8}pol:)",  # our words in kuser0 and kuser1
    Kind("a SAC waveform from another program", is_output=False): rb".{304}([\x06\x07]\0\0\0|\0\0\0[\x06\x07])",
    Kind("a waveform in text"): rb"# station: ",
    POLE_ZERO: rb"\* STATION [^\n]*\n\* CHANNEL [^\n]*\n\* INPUT UNIT ",
    Kind("a pole-zero file from another program", is_output=False): rb"(\*[^\n]*\n)*ZEROS",
    Kind("a GMT meca file"): rb"# gmt meca",
    Kind("a velocity model"): rb"(#[^\n]*\n)?# thickness_km ",
    **_ours_and_others("a QuakeML file", rb"<\?xml.{0,200}<(\w+:)?quakeml"),
    **_ours_and_others("a StationXML file", rb"<\?xml.{0,200}<FDSNStationXML"),
    Kind("an SVG drawing"): rb"<\?xml.{0,400}<svg",
    Kind("a report"): rb"<!DOCTYPE html.*Made by Smoketrace",
    Kind("a CMTSOLUTION file"): rb"[^\n]*\nevent name:",
    **_ours_and_others("a Nordic file", rb" \d{4} [^\n]{73}1\r?\n"),
    Kind("a curve of Teseo's"): rb"(-?\d+\.\d{6} -?\d+\.\d{6}\r?\n){2}",
}
_TABLE_HEADER = re.compile(rb'(?:\xef\xbb\xbf)?(?:"?#[^\n]*\n)*([a-zA-Z][^\0\r\n,]*,[^\0\r\n]*)')


def kind_of(content: bytes) -> Kind:
    """The kind of a file that begins with these bytes. Tables with different columns are of different kinds."""
    head = content[:HEAD_BYTES]
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    if header := _TABLE_HEADER.match(head):
        names = [name[:30] for name in header[1].decode("utf-8", "replace").split(",")]
        return Kind(f"a table with the columns {', '.join(names[:_NAMING_COLUMNS])}")
    return Kind("a file of another program" if b"\0" in head else "a text of another kind", is_output=False)
