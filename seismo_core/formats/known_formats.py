"""Every format that is read: what it holds, how it is recognised, and its reader."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple

from seismo_core.basics import InputError
from seismo_core.formats.bulletins import (
    amplitudes,
    arrival_table,
    arrivals,
    event_files,
    isf,
    nonlinloc,
    phase_cards,
    station_corrections,
    stations,
)
from seismo_core.formats.catalogues import reading as catalogues
from seismo_core.formats.catalogues import rules
from seismo_core.formats.catalogues import tables as catalogue_tables
from seismo_core.formats.curves import points
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments import polezero
from seismo_core.formats.mechanisms import meca, polarities
from seismo_core.formats.mechanisms import reading as mechanisms
from seismo_core.formats.tables.header import Columns
from seismo_core.formats.tables.reading import columns_in
from seismo_core.formats.velocity_models import as_text as models
from seismo_core.formats.velocity_models import other_programs
from seismo_core.formats.waveforms import as_text, digitizers
from seismo_core.formats.waveforms import reading as waveforms
from seismo_core.formats.with_obspy import Content, obspy_format, read_with_obspy

Sniff = Callable[[InputFile], object]


class Evidence(IntEnum):
    """How a format is recognised. Stronger evidence is tried first, and among equals the earlier entry wins."""

    SIGNATURE = 1
    """Words or columns that only this format has."""
    HEADER = 2
    """The names of a table's columns."""
    OBSPY = 3
    """ObsPy's own tests, which are slow and of which some accept any table of numbers."""
    SHAPE = 4
    """Only the plausibility of the file's numbers."""
    ASKED = 5
    """The format is tried only if this kind of content is asked for."""


class Format(NamedTuple):
    name: str
    kind: str
    """What is read from it. A format that can hold several kinds has an entry for each."""
    sniff: Sniff
    read: Callable[[InputFile], Any]
    evidence: Evidence = Evidence.SIGNATURE


def _has(pattern: str, within: int = 20_000) -> Sniff:
    return lambda file: re.search(pattern, file.head[:within].replace("\r", ""), re.MULTILINE)


def _always(file: InputFile) -> bool:
    return True


def _table(kind: str, read: Callable[[InputFile], Any], columns: Columns, signs: Sequence[Sequence[str]]) -> Format:
    """The format of a table that is recognised if its header names one column from each group in `signs`."""

    def sniff(file: InputFile) -> object:
        return not event_files.is_xml(file.head) and columns_in(file, columns, signs, dialect=arrival_table.isc_dialect)

    return Format("table", kind, sniff, read, Evidence.HEADER)


def _by_obspy(content: Content) -> Sniff:
    return lambda file: (
        file.on_disk and file.path.suffix.lower() not in (".csv", ".tsv") and obspy_format(file, content)
    )


def _event_formats(name: str, sniff: Sniff, evidence: Evidence = Evidence.SIGNATURE) -> Iterator[Format]:
    """The entries for an event format that ObsPy reads, one for each kind of content that it can hold."""
    events = partial(event_files.read_events, name=name)
    readers: dict[str, Callable[[InputFile], Any]] = {
        "event": events,
        "arrivals": lambda file: list(map(arrivals.bulletin_of, events(file))),
        "catalogue": lambda file: catalogues.catalogue_of(events(file), file),
        "mechanisms": lambda file: mechanisms.focals_of(events(file), file),
    }
    if name == "QUAKEML":
        readers["catalogue"] = catalogues.quakeml_catalogue
    return (Format(name, kind, sniff, read, evidence) for kind, read in readers.items())


def _is_quakeml_catalogue(file: InputFile) -> bool:
    is_quakeml = _has(event_files.SIGNS["QUAKEML"])(file)
    return bool(is_quakeml) and file.head.count("<event ") > 1 and not re.search("<pick |<focalM", file.head)


def _is_gem(file: InputFile) -> object:
    is_named = re.search(r"(?i)\bsmajax\b", file.head)
    return is_named and columns_in(file, catalogue_tables.COLUMNS, [["latitude"]], dialect=catalogue_tables.gem_dialect)


def _is_titled_meca(file: InputFile) -> object:
    return _has(r"\A(#.*meca|(?s:.*)^\W*lon lat (str1|mrr) )", 2000)(file) and meca.meca_layout(file.head)


def _stations(name: str, pattern: str) -> Format:
    return Format(name, "stations", _has(pattern), partial(stations.card_epochs, pattern))


def _model(
    name: str, sniff: Sniff, as_table: Callable[[InputFile], str], evidence: Evidence = Evidence.SIGNATURE
) -> Format:
    def without_names(file: InputFile) -> object:
        return not columns_in(file, models.MODEL_COLUMNS, models.MODEL_SIGNS) and sniff(file)

    test = without_names if evidence == Evidence.ASKED else sniff
    return Format(name, "model", test, partial(models.model_from, as_table), evidence)


def _refused(name: str, kind: str, pattern: str, advice: str) -> Format:
    """A rare format that is recognised only in order to refuse it with advice."""

    def refuse(file: InputFile) -> None:
        raise InputError(f"{file} is {name}, which Smoketrace does not read. {advice}", code="unsupported-format")

    return Format(name, kind, _has(pattern), refuse)


_FIRST_CARDS = 600
"""Phase cards must appear within this many characters.

Further on, the packed samples of a text waveform can look like anything.
"""
_AS_CSV = "Save it as a table with the columns time, latitude, longitude, depth_km and magnitude."
_NAMED = arrival_table.NAMED
_READING_COLUMNS = {**amplitudes.AMPLITUDE_COLUMNS, **arrival_table.PLACE_COLUMNS}
_PLACED_ARRIVALS = [_NAMED, ["phase"], ["time"], ["latitude"]]
"""These columns mark arrivals as Smoketrace exports them.

Such a table has angles and first motions too, so it must be recognised before a table of polarities.
"""
_TABLE_READERS: dict[str, Callable[[InputFile], Any]] = {
    "arrivals": arrivals.table_bulletins,
    "stations": stations.table_epochs,
    "readings": amplitudes.read_readings,
    "polarities": polarities.table_polarities,
    "mechanisms": mechanisms.table_mechanisms,
    "catalogue": catalogue_tables.table_catalogue,
    "model": models.table_model,
    "bounds": models.table_bounds,
    "rules": rules.table_rules,
    "corrections": station_corrections.read_corrections,
    "curve": points.table_points,
}
_inventory = partial(read_with_obspy, content="inventory")

FORMATS = (
    Format("ISF", "arrivals", lambda file: isf.is_isf(file.head) and "\nSta     Dist" in file.head, isf.isf_bulletins),
    Format("ISF", "catalogue", lambda file: isf.is_isf(file.head), catalogues.isf_catalogue),
    Format("ISF", "arrivals", lambda file: isf.is_isf(file.head), isf.isf_bulletins),
    Format("QUAKEML", "catalogue", _is_quakeml_catalogue, catalogues.quakeml_catalogue),
    *(entry for name, sign in event_files.SIGNS.items() for entry in _event_formats(name, _has(sign, 5000))),
    Format(
        "NonLinLoc phases", "arrivals", lambda file: nonlinloc.is_nonlinloc(file.head), nonlinloc.nonlinloc_bulletins
    ),
    Format("HYPO71 phases", "arrivals", _has(phase_cards.HYPO71, _FIRST_CARDS), phase_cards.hypo71_bulletins),
    Format(
        "Hypoinverse archive",
        "arrivals",
        _has(phase_cards.HYPOINVERSE, _FIRST_CARDS),
        phase_cards.hypoinverse_bulletins,
    ),
    Format("VELEST cnv", "arrivals", _has(phase_cards.VELEST), phase_cards.velest_bulletins),
    _stations("HYPO71 or SEISAN stations", stations.HYPO71),
    _stations("Hypoinverse stations", stations.HYPOINVERSE),
    _stations("VELEST stations", stations.VELEST),
    _stations("Pyrocko stations", stations.PYROCKO),
    Format("NonLinLoc stations", "stations", _has(stations.NONLINLOC, 200_000), stations.nonlinloc_epochs),
    _model("CPS model96", _has(other_programs.MODEL96), other_programs.model96),
    _model("VELEST", _has(other_programs.VELEST), other_programs.velest),
    _model("SEISAN STATION0.HYP", _has(stations.HYPO71), other_programs.seisan),
    _model("NonLinLoc layers", _has(other_programs.NONLINLOC, 200_000), other_programs.nonlinloc),
    Format("ISC catalogue", "catalogue", _has(r"(?i)\bDEPFIX\b"), catalogue_tables.isc_catalogue),
    Format("ISC-GEM", "catalogue", _is_gem, catalogue_tables.table_catalogue),
    Format("ISC-GEM", "mechanisms", _is_gem, mechanisms.table_mechanisms),
    *(
        Format(
            name,
            "catalogue",
            partial(catalogue_tables.is_bare_list, name),
            partial(catalogue_tables.bare_catalogue, name),
        )
        for name in catalogue_tables.BARE_LISTS
    ),
    Format("GMT meca", "mechanisms", _is_titled_meca, mechanisms.meca_mechanisms),
    Format(
        "SAC poles and zeros", "response", lambda file: polezero.is_pole_zero(file.head), polezero.pole_zero_instrument
    ),
    Format("SAC", "waveform", waveforms.is_sac, waveforms.sac_channels),
    Format("GSE2", "waveform", _has(r"^WID2 \d{4}/"), waveforms.gse2_channels),
    Format("text waveform", "waveform", lambda file: as_text.is_own_export(file.head), waveforms.text_channels),
    Format("WebPlotDigitizer project", "waveform", _has(digitizers.PROJECT, 200_000), waveforms.text_channels),
    _refused(
        "a list of HYPO71's summary cards",
        "catalogue",
        r"^[ \d]{6,8} [ \d]{4} [ \d]\d\.\d\d[ \d]{3}[-NS ][ \d]\d\.\d\d[ \d]{4}[-EW ]",
        _AS_CSV,
    ),
    _refused("a list of Pyrocko's events", "catalogue", r"^time = \d{4}-(?s:.*)^latitude = ", _AS_CSV),
    _refused(
        "a list of hypoDD's differential times",
        "arrivals",
        r"\A# +\d+ +\d+( +[-.\d]+)? *\n\w+( +[-.\d]+){2,3} +[PS]",
        "Open its phase file instead.",
    ),
    _table("readings", amplitudes.read_readings, _READING_COLUMNS, [list(amplitudes.AMPLITUDE_COLUMNS), _NAMED]),
    _table("arrivals", arrivals.table_bulletins, arrival_table.COLUMNS, _PLACED_ARRIVALS),
    _table("polarities", polarities.table_polarities, polarities.POLARITY_COLUMNS, polarities.POLARITY_SIGNS),
    _table("mechanisms", mechanisms.table_mechanisms, mechanisms.PLANE_COLUMNS, mechanisms.PLANE_SIGNS),
    _table("arrivals", arrivals.table_bulletins, arrival_table.COLUMNS, arrival_table.ARRIVAL_SIGNS),
    _table("stations", stations.table_epochs, stations.STATION_COLUMNS, stations.STATION_SIGNS),
    _table("model", models.table_model, models.MODEL_COLUMNS, models.MODEL_SIGNS),
    _table("curve", points.table_points, {"x_px": [], "y_px": []}, [["x_px"], ["y_px"]]),
    Format(
        "table", "catalogue", catalogue_tables.is_catalogue_table, catalogue_tables.table_catalogue, Evidence.HEADER
    ),
    Format(
        "GMT meca", "mechanisms", lambda file: meca.meca_layout(file.head), mechanisms.meca_mechanisms, Evidence.HEADER
    ),
    Format("", "waveform", _by_obspy("waveform"), waveforms.obspy_channels, Evidence.OBSPY),
    Format("", "inventory", _by_obspy("inventory"), _inventory, Evidence.OBSPY),
    Format("", "stations", _by_obspy("inventory"), stations.inventory_epochs, Evidence.OBSPY),
    *_event_formats("", _by_obspy("event"), Evidence.OBSPY),
    Format("text waveform", "waveform", as_text.is_text_waveform, waveforms.text_channels, Evidence.SHAPE),
    Format("hypoDD stations", "stations", stations.hypodd_layout, stations.hypodd_epochs, Evidence.SHAPE),
    _model("depths and speeds", other_programs.is_depth_nodes, other_programs.depth_nodes, Evidence.ASKED),
    _model("fk", other_programs.is_fk, other_programs.fk, Evidence.ASKED),
    _model("Hypoinverse crust", other_programs.is_hypoinverse, other_programs.hypoinverse, Evidence.ASKED),
    Format(
        "text waveform",
        "waveform",
        as_text.may_be_waveform,
        waveforms.text_channels,
        Evidence.ASKED,
    ),
    Format("", "waveform", _always, waveforms.obspy_channels, Evidence.ASKED),
    Format("", "inventory", _always, _inventory, Evidence.ASKED),
    Format("SAC poles and zeros", "response", _always, polezero.pole_zero_instrument, Evidence.ASKED),
    *(Format("table", kind, _always, read, Evidence.ASKED) for kind, read in _TABLE_READERS.items()),
)
"""All formats that are read.

An entry without a name takes the name of ObsPy's format. The last entry of each kind has the reader that best explains
why a file is not of that kind.
"""
