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
from seismo_core.formats.detection import detect, read_with_obspy
from seismo_core.formats.file_choices import chosen
from seismo_core.formats.headers import Event, Headers, Sensor, Station
from seismo_core.formats.text import text_head
from seismo_core.formats.waveforms.as_text import is_own_export, is_text_waveform, read_text_waveform
from seismo_core.formats.waveforms.sac_headers import headers_of
from seismo_core.instruments import Instrument, Response
from seismo_core.waveform import Gap, Waveform

MAX_SAMPLES = 20_000_000
_SAC_DISPLACEMENT, _SAC_SERIES = 6, 1
_SAC_RATES = {7: "velocity", 8: "acceleration"}
_PAPER_MM, _GROUND_M = (0.01, 1000.0), (1e-11, 20.0)
"""The range of the largest amplitudes that can be real."""


@dataclass(frozen=True)
class Channel:
    """One component as a file holds it."""

    code: str
    """NETWORK.STATION.LOCATION.CHANNEL"""
    waveform: Waveform
    headers: Headers
    instrument: Instrument
    """What the file, or its side file, says of the response; mostly unknown."""
    lacks: tuple[str, ...] = ()
    """Which of `unit` and `start` a text file leaves open."""

    def with_instrument(self, instrument: Instrument) -> "Channel":
        waveform = matched(self.waveform, instrument)
        notes = instrument.mismatches(self.headers.station.code, None if "start" in self.lacks else waveform.start)
        return replace(self, waveform=replace(waveform, warnings=(*waveform.warnings, *notes)), instrument=instrument)


def matched(waveform: Waveform, instrument: Instrument) -> Waveform:
    """A digital record with the unit that its instrument implies: constants describe mm on paper."""
    if waveform.unit in ("m", "nm") and (instrument.constants_in_use or instrument.poles):
        raise InputError("The record is ground displacement already, so no instrument can be removed from it.")
    waveform = replace(waveform, unit="mm") if instrument.constants_in_use else waveform
    return replace(waveform, warnings=tuple(dict.fromkeys([*waveform.warnings, *implausible(waveform, instrument)])))


def implausible(waveform: Waveform, instrument: Instrument) -> list[str]:
    """A size that no earthquake's record has points to a wrong unit or gain."""
    size = float(np.ptp(waveform.samples)) / 2
    if size and (waveform.unit == "mm" or instrument.constants_in_use) and not _PAPER_MM[0] < size < _PAPER_MM[1]:
        return [f"The largest amplitude would be {size:.2g} mm on the paper. Check that the record is in mm."]
    with suppress(InputError):  # the instrument is not known yet
        gain = np.abs(instrument.response().at(np.geomspace(0.005, 0.4 / waveform.delta_s, 40))).max()
        if size and gain and not _GROUND_M[0] < size / gain < _GROUND_M[1]:
            return [f"The ground would have moved by about {size / gain:.1g} m. Check the units and the response."]
    return []


def is_text(path: Path) -> bool:
    """Whether a waveform file is a table of ours to read. Some of ObsPy's formats are text too."""
    if not (head := text_head(path)):
        return False
    if path.suffix.lower() in (".csv", ".tsv") or is_own_export(head):
        return bool(chosen().columns) or is_text_waveform(head)
    return (bool(chosen().columns) or is_text_waveform(head)) and not detect(path, "waveform")


def read_waveforms(path: str | Path) -> list[Channel]:
    """Every channel in a file. The pieces of one are joined, and the holes between them are listed as gaps."""
    path = Path(path)
    if is_text(path):
        text = read_text_waveform(path)
        code = f".{text.headers.station.code}..{text.headers.sensor.channel}"
        flat = {"m": 1.0, "nm": 1e9}.get(text.waveform.unit)
        instrument = Instrument.from_response(Response((), (), flat), "ground displacement") if flat else Instrument()
        return [_with_side_file(Channel(code, text.waveform, text.headers, instrument, text.lacks), path)]
    stream, notes = read_with_obspy(path, "waveform")
    channels = []
    for code in dict.fromkeys(trace.id for trace in stream if len(trace) > 1 and trace.data.dtype.kind in "iuf"):
        pieces = type(stream)([trace for trace in stream if trace.id == code])
        with about(f"{path}, {code}"):
            channels.append(_channel(code, pieces, notes))
    if not channels:
        raise InputError(f"{path} holds no samples.")
    return [_with_side_file(channels[0], path)] if len(channels) == 1 else channels


def _channel(code: str, pieces: Any, notes: list[str]) -> Channel:
    rates = {trace.stats.sampling_rate for trace in pieces}
    span_s = max(trace.stats.endtime for trace in pieces) - min(trace.stats.starttime for trace in pieces)
    if len(rates) > 1 or not min(rates) > 0:
        raise InputError("it has no single sampling rate.")
    if span_s * min(rates) > MAX_SAMPLES:
        raise InputError(f"it spans over {MAX_SAMPLES} samples. Cut out the event first.")
    for trace in pieces:
        trace.data = trace.data.astype(float)
    trace = pieces.merge()[0]
    samples = np.ma.filled(trace.data, np.nan)
    lost = ~np.isfinite(samples)
    delta = float(trace.stats.delta)
    if lost.all():
        raise InputError("none of its samples is a number.")
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    samples[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), samples[~lost])
    gaps = tuple(Gap((first - 1) * delta, last * delta, "no data") for first, last in edges.tolist())
    sac = trace.stats.get("sac", {})
    start = trace.stats.starttime.datetime.replace(tzinfo=UTC)
    unit = "mm" if sac.get("kuser0") == "mm" else "counts"
    instrument = Instrument()
    warnings = list(notes)
    if sac.get("idep") == _SAC_DISPLACEMENT:
        unit = "nm"
        instrument = Instrument.from_response(Response((), (), 1e9), "SAC's displacement, in nm")
        if sac.get("kuser0") != "nm":
            warnings.append("The header says displacement, taken as nanometres as SAC defines it. Some files hold m.")
    if sac.get("iftype", _SAC_SERIES) != _SAC_SERIES or not sac.get("leven", True):
        raise InputError("its header says that it is not an evenly sampled time series.")
    if quantity := _SAC_RATES.get(sac.get("idep", 0)):
        warnings.append(f"The header says {quantity}. Give a response that ends in this unit, or none of it is right.")
    headers = headers_of(trace.stats, start, warnings)
    return Channel(code, Waveform(start, delta, samples, unit, gaps, warnings=tuple(warnings)), headers, instrument)


def _with_side_file(channel: Channel, path: Path) -> Channel:
    """Take gaps, limits and instrument from our own export's side file, if it still describes these samples."""
    waveform = channel.waveform
    with suppress(ValueError, KeyError, TypeError):
        side = json.loads(read_bytes(path.with_name(path.name + ".json"), 50))
        late_s = (datetime.fromisoformat(side["start"]) - waveform.start).total_seconds()
        if abs(late_s) > 0.0015 or side["samples"] != len(waveform.samples):
            stale = f"{path.name}.json describes other samples, and is not used."
            return replace(channel, waveform=replace(waveform, warnings=(*waveform.warnings, stale)))
        gaps = tuple(Gap(float(gap["start_s"]), float(gap["end_s"]), str(gap["cause"])) for gap in side["gaps"])
        resolved = side["resolved_hz"] and float(side["resolved_hz"])
        clipped = tuple((float(span["start_s"]), float(span["end_s"])) for span in side.get("clipped", ()))
        speed_error = float(side["speed_error"])
        waveform = replace(waveform, gaps=gaps, resolved_hz=resolved, speed_error=speed_error, clipped=clipped)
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
    """With what the format cannot hold. A reversed record was turned over when it was written."""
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
