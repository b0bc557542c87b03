"""Digital records, in any format that ObsPy reads."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.correction import Gap, Waveform
from seismo_core.files import read_bytes
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.headers import Event, Headers, Sensor, Station
from seismo_core.formats.text import to_ascii
from seismo_core.instruments import Instrument, Response

MOST_SAMPLES = 20_000_000
_SAC_DISPLACEMENT = 6


@dataclass(frozen=True)
class Channel:
    """One component as a file holds it."""

    code: str
    """NETWORK.STATION.LOCATION.CHANNEL"""
    waveform: Waveform
    headers: Headers
    instrument: Instrument
    """What the file, or its side file, says of the response; mostly unknown."""

    def with_instrument(self, instrument: Instrument) -> "Channel":
        return replace(self, waveform=matched(self.waveform, instrument), instrument=instrument)


def matched(waveform: Waveform, instrument: Instrument) -> Waveform:
    """A digital record with the unit that its instrument implies: constants describe mm on paper."""
    if waveform.unit in ("m", "nm") and (instrument.constants_in_use or instrument.poles):
        raise InputError("The record is ground displacement already, so no instrument can be removed from it.")
    return replace(waveform, unit="mm") if instrument.constants_in_use else waveform


def read_waveforms(path: str | Path) -> list[Channel]:
    """Every channel in a file. The pieces of one are joined, and the holes between them are listed as gaps."""
    path = Path(path)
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
    if span_s * min(rates) > MOST_SAMPLES:
        raise InputError(f"it spans over {MOST_SAMPLES} samples. Cut out the event first.")
    for trace in pieces:
        trace.data = trace.data.astype(float)
    trace = pieces.merge()[0]
    samples = np.ma.filled(trace.data, np.nan)
    lost, delta = ~np.isfinite(samples), float(trace.stats.delta)
    if lost.all():
        raise InputError("none of its samples is a number.")
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    samples[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), samples[~lost])
    gaps = tuple(Gap((first - 1) * delta, last * delta, "no data") for first, last in edges.tolist())
    sac, start = trace.stats.get("sac", {}), trace.stats.starttime.datetime.replace(tzinfo=UTC)
    unit, instrument, warnings = "mm" if sac.get("kuser0") == "mm" else "counts", Instrument(), list(notes)
    if sac.get("idep") == _SAC_DISPLACEMENT:
        unit, instrument = "nm", Instrument.from_response(Response((), (), 1e9), "SAC's displacement, in nm")
        if sac.get("kuser0") != "nm":
            warnings.append("The header says displacement, taken as nanometres as SAC defines it. Some files hold m.")
    waveform = Waveform(start, delta, samples, unit, gaps, warnings=tuple(warnings))
    return Channel(code, waveform, _headers(trace.stats, sac, waveform), instrument)


def plain_code(text: str, length: int) -> str:
    return "".join(filter(str.isalnum, to_ascii(text)))[:length]


def _headers(stats: Any, sac: Any, waveform: Waveform) -> Headers:
    def number(name: str) -> float | None:
        return float(f"{sac[name]:.7g}") if name in sac else None

    def longitude(name: str) -> float | None:
        value = number(name)
        return value - 360 if value and value > 180 else value

    def time(name: str) -> Any:
        return waveform.start + timedelta(seconds=float(sac[name] - sac.get("b", 0))) if name in sac else None

    station = Station.checked(
        code=plain_code(stats.station, 8), network=plain_code(stats.network, 2),
        latitude=number("stla"), longitude=longitude("stlo"), elevation_m=number("stel"),
    )  # fmt: skip
    depth = number("evdp")
    event = Event.checked(
        name=sac.get("kevnm", "").strip(), time=time("o"), latitude=number("evla"), longitude=longitude("evlo"),
        depth_km=depth if depth is not None and -10 <= depth <= 800 else None,  # older files hold metres
    )  # fmt: skip
    channel = plain_code(stats.channel, 8)
    level = number("cmpinc") == 90 and "cmpaz" in sac and not channel.upper().endswith("Z")
    sensor = Sensor.checked(channel=channel, azimuth_deg=float(sac["cmpaz"]) % 360 if level else None)
    labels = {name: sac.get(f"k{name}", "P" if name == "a" else "").strip() for name in ("a", "t0")}
    return Headers(
        station, event, sensor, {phase: time(n) for n, phase in labels.items() if phase in ("P", "S") and n in sac}
    )


def _with_side_file(channel: Channel, path: Path) -> Channel:
    """Take gaps, limits and instrument from our own export's side file, if it still describes these samples."""
    waveform = channel.waveform
    with suppress(ValueError, KeyError, TypeError):
        side = json.loads(read_bytes(path.with_name(path.name + ".json"), 50))
        if (side["start"], side["samples"]) != (
            waveform.start.isoformat(timespec="milliseconds"),
            len(waveform.samples),
        ):
            return channel
        gaps = tuple(Gap(float(gap["start_s"]), float(gap["end_s"]), str(gap["cause"])) for gap in side["gaps"])
        resolved = side["resolved_hz"] and float(side["resolved_hz"])
        clipped = tuple((float(span["start_s"]), float(span["end_s"])) for span in side.get("clipped", ()))
        speed_error = float(side["speed_error"])
        waveform = replace(waveform, gaps=gaps, resolved_hz=resolved, speed_error=speed_error, clipped=clipped)
        instrument = channel.instrument
        if side["unit"] == "mm":
            waveform, instrument = replace(waveform, unit="mm"), Instrument.checked(**side.get("instrument", {}))
        elif side["unit"] == "m":
            waveform, instrument = replace(waveform, unit="m"), Instrument.from_response(Response((), (), 1.0))
        sensor = channel.headers.sensor.changed(
            polarity="unknown" if side["sensor"]["polarity"] == "unknown" else "normal"
        )
        return Channel(channel.code, waveform, replace(channel.headers, sensor=sensor), instrument)
    return channel
