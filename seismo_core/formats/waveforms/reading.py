"""Digital records, in any format that ObsPy reads or as text."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.files import read_bytes
from seismo_core.formats.file_choices import TextWaveformSettings
from seismo_core.formats.headers import Event, Headers, Sensor, Station
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.polezero import motion_unit
from seismo_core.formats.placeholders import EPOCH
from seismo_core.formats.waveforms.as_text import SCALES, read_text_waveform
from seismo_core.formats.waveforms.holes import bridged
from seismo_core.formats.waveforms.sac_headers import headers_of
from seismo_core.formats.waveforms.uneven import MAX_SAMPLES
from seismo_core.formats.waveforms.variants import SAC_HEADER_BYTES, plain_gse2, plain_sac, sac_byte_order
from seismo_core.formats.with_obspy import LIMIT_MB, read_with_obspy
from seismo_core.instruments import Instrument, Response
from seismo_core.notices import Notice
from seismo_core.waveform import Gap, SlowNoise, Waveform

_SAC_SERIES = 1
_SAC_QUANTITIES = {6: ("displacement", "nm"), 7: ("velocity", "nm/s"), 8: ("acceleration", "nm/s/s")}
_PAPER_MM, _GROUND_M = (0.01, 1000.0), (1e-11, 20.0)
"""The plausible ranges of a record's largest amplitude, in mm on the paper and in m of ground motion."""


@dataclass(frozen=True)
class Channel:
    """One component of a record, as a waveform file holds it.

    Attributes
    ----------
    code : str
        The id, as NETWORK.STATION.LOCATION.CHANNEL.
    waveform : Waveform
        The samples, with their start time and unit.
    headers : Headers
        The station, event, sensor and picks that the file states.
    instrument : Instrument
        The response, as far as the file or its side file states it. For most files, its kind is `unknown`.
    lacks : tuple of str
        Which of `unit` and `start` a text file does not state.
    """

    code: str
    waveform: Waveform
    headers: Headers
    instrument: Instrument
    lacks: tuple[str, ...] = ()

    def with_instrument(self, instrument: Instrument) -> "Channel":
        waveform = matched(self.waveform, instrument)
        notes = instrument.mismatches(self.headers.station.code, None if "start" in self.lacks else waveform.start)
        return replace(self, waveform=replace(waveform, warnings=(*waveform.warnings, *notes)), instrument=instrument)


def matched(waveform: Waveform, instrument: Instrument) -> Waveform:
    """A digital record with the unit that its instrument implies: constants describe mm on paper."""
    if waveform.unit in ("m", "nm") and (instrument.constants_in_use or instrument.poles):
        raise InputError("The record is ground displacement already, so no instrument can be removed from it.")
    notices = [*waveform.warnings]
    if waveform.unit != "mm" and instrument.constants_in_use:
        text = "The file gives no unit, so mm on the paper is assumed. Teseo writes cm."
        notices.append(Notice("paper-unit-assumed", text, "serious", "unit"))
        waveform = replace(waveform, unit="mm")
    elif "/" in waveform.unit and instrument.poles:
        text = f"The header says that the samples are ground motion in {waveform.unit}, but a response is removed too."
        notices.append(Notice("units-disagree", text, "serious", "instrument"))
    return replace(waveform, warnings=tuple(dict.fromkeys([*notices, *_implausible(waveform, instrument)])))


def _implausible(waveform: Waveform, instrument: Instrument) -> list[Notice]:
    """Warn of an amplitude that no earthquake's record has. It points to a wrong unit or gain."""
    size = float(np.ptp(waveform.samples)) / 2
    if size and waveform.unit == "mm" and not _PAPER_MM[0] < size < _PAPER_MM[1]:
        text = f"The largest amplitude would be {size:.2g} mm on the paper. Check that the record is in mm."
        return [Notice("implausible-size", text, "serious", setting="unit")]
    with suppress(InputError):  # the instrument is not known yet
        gain = np.abs(instrument.response().at(np.geomspace(0.005, 0.4 / waveform.delta_s, 40))).max()
        if size and gain and not _GROUND_M[0] < size / gain < _GROUND_M[1]:
            text = f"The ground would have moved by about {size / gain:.1g} m. Check the units and the response."
            return [Notice("implausible-size", text, "serious", setting="instrument")]
    return []


def text_channels(file: InputFile) -> list[Channel]:
    text = read_text_waveform(file)
    code = f".{text.headers.station.code}..{text.headers.sensor.channel}"
    channel = Channel(code, text.waveform, text.headers, instrument_for(text.waveform.unit), text.lacks)
    return [_with_side_file(channel, file.path)]


def is_sac(file: InputFile) -> bool:
    return not file.head and bool(sac_byte_order(read_bytes(file.path, 10 * LIMIT_MB, SAC_HEADER_BYTES)))


def sac_channels(file: InputFile) -> list[Channel]:
    content = read_bytes(file.path, LIMIT_MB)
    with about(file):
        plain = plain_sac(content)
    stream = read_with_obspy(file, "waveform", "SAC", b"" if plain.content == content else plain.content)
    stream[0].stats.starttime += plain.late_s
    (channel,) = _channels(stream, file)
    waveform = channel.waveform
    waveform = replace(
        waveform,
        gaps=waveform.gaps or plain.gaps,
        resolved_hz=waveform.resolved_hz or plain.resolved_hz,
        warnings=(*plain.notices, *waveform.warnings),
    )
    return [replace(channel, waveform=waveform)]


def gse2_channels(file: InputFile) -> list[Channel]:
    return _channels(read_with_obspy(file, "waveform", "GSE2", plain_gse2(read_bytes(file.path, LIMIT_MB))), file)


def obspy_channels(file: InputFile) -> list[Channel]:
    return _channels(read_with_obspy(file, "waveform"), file)


def _channels(stream: Any, file: InputFile) -> list[Channel]:
    """The channels of a stream. The pieces of a channel are joined, and the holes between them are listed as gaps."""
    channels = []
    for code in dict.fromkeys(trace.id for trace in stream if len(trace) > 1 and trace.data.dtype.kind in "iuf"):
        pieces = type(stream)([trace for trace in stream if trace.id == code])
        with about(f"{file}, {code}"):
            channels.append(_channel(code, pieces, file.choices.waveform))
    if not channels:
        raise InputError(f"{file} holds no samples.")
    file.account.row_count = len({trace.id for trace in stream})
    file.account.drop("no-samples", file.account.row_count - len(channels), "channel", "without samples")
    return [_with_side_file(channels[0], file.path)] if len(channels) == 1 else channels


def instrument_for(unit: str) -> Instrument:
    """The instrument that a unit of ground motion implies. For any other unit, the instrument is unknown."""
    if motion := None if unit == "mm" else motion_unit(unit):
        per_metre, order = motion
        quantity = ("displacement", "velocity", "acceleration")[order]
        return Instrument.from_response(Response((0j,) * order, (), per_metre), f"ground {quantity}, in {unit}")
    return Instrument()


def _unit(sac: Any, given: str, notices: list[Notice]) -> tuple[str, float]:
    """Our unit for the samples, and the factor that converts them to it. The user's choice overrides the header."""
    quantity, stated = _SAC_QUANTITIES.get(sac.get("idep", 0), ("", "mm" if sac.get("kuser0") == "mm" else ""))
    if given:
        unit, scale = SCALES[given]
        if stated and (unit, scale) != (stated, 1):
            text = f"The header says that the samples are in {stated}, but {given} is used, as you chose."
            notices.append(Notice("units-disagree", text, setting="unit"))
        return unit, scale
    if quantity and sac.get("kuser0") != stated:
        text = f"The header says {quantity}, which is taken as {stated}, as SAC defines it. Some files hold metres."
        notices.append(Notice("unit-assumed", text, setting="unit"))
    return stated or "counts", 1.0


def _channel(code: str, pieces: Any, given: TextWaveformSettings) -> Channel:
    rates = {trace.stats.sampling_rate for trace in pieces}
    span_s = max(trace.stats.endtime for trace in pieces) - min(trace.stats.starttime for trace in pieces)
    if len(rates) > 1 or not min(rates) > 0:
        raise InputError("it has no single sampling rate.")
    if span_s * min(rates) > MAX_SAMPLES:
        raise InputError(f"it spans over {MAX_SAMPLES} samples. Cut out the event first.")
    for trace in pieces:
        trace.data = trace.data.astype(float)
    trace = pieces.merge()[0]
    sac = trace.stats.get("sac", {})
    if sac.get("iftype", _SAC_SERIES) != _SAC_SERIES:
        raise InputError("its header says that it is not a time series.")
    notices: list[Notice] = []
    delta = float(trace.stats.delta)
    samples, gaps = bridged(np.ma.filled(trace.data, np.nan), delta, notices)
    unit, scale = _unit(sac, given.unit, notices)
    start = given.start or trace.stats.starttime.datetime.replace(tzinfo=UTC)
    if not given.start and abs((start - EPOCH).total_seconds() - float(sac.get("b", 0))) < 1:
        text = "The header has no valid date, so the record is put at 1970-01-01."
        notices.append(Notice("undated-waveform", text, "serious", "timing"))
    headers = headers_of(trace.stats, start, notices)
    waveform = Waveform(start, delta, scale * samples, unit, gaps, warnings=tuple(notices))
    return Channel(code, waveform, headers, instrument_for(unit))


def _with_side_file(channel: Channel, path: Path) -> Channel:
    """Take gaps, limits and instrument from our own export's side file, if it still describes these samples."""
    waveform = channel.waveform
    with suppress(ValueError, KeyError, TypeError):
        side = json.loads(read_bytes(path.with_name(path.name + ".json"), 50))
        late_s = (datetime.fromisoformat(side["start"]) - waveform.start).total_seconds()
        if abs(late_s) > 0.0015 or side["samples"] != len(waveform.samples):
            stale = Notice("stale-side-file", f"{path.name}.json describes other samples, and is not used.")
            return replace(channel, waveform=replace(waveform, warnings=(*waveform.warnings, stale)))
        gaps = tuple(Gap(float(gap["start_s"]), float(gap["end_s"]), str(gap["cause"])) for gap in side["gaps"])
        resolved = side["resolved_hz"] and float(side["resolved_hz"])
        clipped = tuple((float(span["start_s"]), float(span["end_s"])) for span in side.get("clipped", ()))
        speed_error = float(side["speed_error"])
        waveform = replace(waveform, gaps=gaps, resolved_hz=resolved, speed_error=speed_error, clipped=clipped)
        if slow := side.get("slow_noise"):
            waveform = replace(waveform, slow_noise=SlowNoise(float(slow["rms_mm"]), float(slow["below_hz"])))
        serious = [
            Notice(told["code"], told["text"], "serious", told["setting"])
            for told in side.get("notices", ())
            if told["severity"] == "serious" and told["setting"] == "unit"
        ]  # keep these notices, because the export states a unit and would hide that it was a guess
        waveform = replace(waveform, warnings=(*waveform.warnings, *serious))
        instrument = channel.instrument
        if side["unit"] == "mm":
            waveform = replace(waveform, unit="mm")
            instrument = Instrument.checked(**side.get("instrument", {}))
        elif side["unit"] == "m":
            waveform = replace(waveform, unit="m")
            instrument = Instrument.from_response(Response((), (), 1.0))
        return Channel(channel.code, waveform, _completed(channel.headers, side), instrument)
    return channel


def _completed(headers: Headers, side: dict[str, Any]) -> Headers:
    """The headers, completed from the side file with what the format cannot hold.

    A reversed record had its sign changed when it was written, so its polarity is now normal.
    """
    polarity = "unknown" if side["sensor"]["polarity"] == "unknown" else "normal"
    sensor = headers.sensor.changed(polarity=polarity)
    if sensor.azimuth_deg is None:
        sensor = sensor.filled_from(Sensor.checked(**side["sensor"]))
    picks = {phase: datetime.fromisoformat(time) for phase, time in side["picks"].items()}
    station = Station.checked(**side["station"])
    event = Event.checked(**side["event"])
    return Headers(
        headers.station.filled_from(station), headers.event.filled_from(event), sensor, picks | headers.picks
    )
