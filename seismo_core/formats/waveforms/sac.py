"""Waveforms as SAC files."""

import io
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.io.sac import SACTrace, header

from seismo_core.formats.headers import Headers
from seismo_core.formats.text import to_ascii
from seismo_core.formats.waveforms.sac_headers import POLARITY_KNOWN, POLARITY_UNKNOWN
from seismo_core.notices import Notice
from seismo_core.waveform import Waveform

NM_PER_M = 1e9


def encode_sac(waveform: Waveform, headers: Headers) -> tuple[bytes, list[Notice]]:
    """The file and any warnings. SAC defines displacement as nanometres, and has no code for paper."""
    station = headers.station
    event = headers.event
    ground = waveform.unit == "m"
    name = to_ascii(event.name)[:16]
    azimuth, inclination = headers.sensor.direction_deg or (None, None)
    values: dict[str, Any] = {
        "idep": "idisp" if ground or waveform.unit == "nm" else "iunkn",
        "kuser0": "nm" if ground else waveform.unit,
        "kuser1": POLARITY_UNKNOWN if headers.sensor.polarity == "unknown" else POLARITY_KNOWN,
        "kstnm": station.code,
        "knetwk": station.network,
        "kcmpnm": headers.sensor.channel,
        "khole": headers.sensor.location,
        "stla": station.latitude,
        "stlo": station.longitude,
        "stel": station.elevation_m,
        "kevnm": name,
        "evla": event.latitude,
        "evlo": event.longitude,
        "evdp": event.depth_km,
        "cmpaz": azimuth,
        "cmpinc": inclination,
    }
    data = (waveform.samples * (NM_PER_M if ground else 1)).astype(np.float32)
    trace = SACTrace(delta=waveform.delta_s, data=data, b=0.0, iztype="ib")
    trace.reftime = UTCDateTime(waveform.start)
    trace.b = 0.0
    times = {"o": event.time, "a": headers.picks.get("P"), "t0": headers.picks.get("S")}
    for key, time in times.items():
        if time is not None:
            values |= {key: (time - waveform.start).total_seconds(), f"k{key}": {"o": "O", "a": "P", "t0": "S"}[key]}
    for key, value in values.items():
        if value not in (None, ""):
            setattr(trace, key, value)
    trace.lcalda = bool(station.position and event.position)
    if headers.sensor.polarity == "unknown":
        trace._hi[header.INTHDRS.index("lpspol")] = header.INULL  # ObsPy's attribute can only be true or false
    content = io.BytesIO()
    trace.write(content, byteorder="little")
    changed = [
        Notice(
            "name-shortened",
            f"SAC holds 16 ASCII characters, so the event {event.name!r} is written as {name!r}.",
            "info",
            setting="event",
        )
    ]
    return content.getvalue(), changed if name != event.name else []
