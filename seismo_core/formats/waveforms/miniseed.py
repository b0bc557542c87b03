"""Waveforms as miniSEED, and their responses as StationXML."""

import io
import warnings

import numpy as np
import obspy
from obspy.core import inventory

from seismo_core.basics import InputError, is_our_fault, version
from seismo_core.formats.headers import UNKNOWN_POLARITY, Headers
from seismo_core.instruments import Response
from seismo_core.waveform import Waveform


def encode_miniseed(waveform: Waveform, headers: Headers) -> bytes:
    station, channel = headers.station, headers.sensor.channel
    if not (0 < len(station.code) <= 5 and 0 < len(channel) <= 3):
        raise InputError("miniSEED needs a station code of 1 to 5 characters and a channel code of 1 to 3.")
    start = obspy.UTCDateTime(waveform.start)
    codes = {
        "network": station.network,
        "station": station.code,
        "location": headers.sensor.location,
        "channel": channel,
    }
    content = io.BytesIO()
    trace = obspy.Trace(waveform.samples.astype(np.float32), {**codes, "starttime": start, "delta": waveform.delta_s})
    # Readers guess the byte order from the date, and before 1900 only big-endian is guessed right.
    trace.write(content, format="MSEED", byteorder=">")
    with warnings.catch_warnings(action="ignore"):
        try:
            back = obspy.read(io.BytesIO(content.getvalue()), format="MSEED")
            intact = len(back) == 1 and back[0].stats.starttime == start and len(back[0]) == len(trace)
        except Exception as error:
            if is_our_fault(error):
                raise
            intact = False
    if not intact:
        raise InputError(f"miniSEED readers misread a record that starts on {start.date}. Export it as SAC.")
    return content.getvalue()


def encode_station_xml(waveform: Waveform, headers: Headers, response: Response | None) -> bytes:
    content = io.BytesIO()
    inventory_of(waveform, headers, response).write(content, format="STATIONXML")
    return content.getvalue()


def inventory_of(waveform: Waveform, headers: Headers, response: Response | None) -> obspy.Inventory:
    """One channel, for the time of the waveform."""
    site = headers.station
    start = obspy.UTCDateTime(waveform.start)
    if site.position is None:
        raise InputError("StationXML, which goes with miniSEED, needs the station's latitude and longitude.")
    place = {"latitude": site.latitude, "longitude": site.longitude, "elevation": site.elevation_m or 0.0}
    span = {"start_date": start - 1, "end_date": start + waveform.duration_s + 1}
    channel = inventory.Channel(
        headers.sensor.channel, headers.sensor.location, depth=0, sample_rate=1 / waveform.delta_s, **place, **span
    )
    if direction := headers.sensor.direction_deg:
        channel.azimuth = direction[0]
        channel.dip = direction[1] - 90
    if headers.sensor.polarity == "unknown":
        channel.comments.append(inventory.Comment(UNKNOWN_POLARITY))
    if response is not None:
        channel.response = _as_obspy(response, waveform)
    station = inventory.Station(
        site.code, channels=[channel], site=inventory.Site(site.name or site.code), **place, **span
    )
    return obspy.Inventory([inventory.Network(site.network, [station])], source=f"Smoketrace {version()}")


def _as_obspy(response: Response, waveform: Waveform) -> inventory.Response:
    frequencies = np.geomspace(0.01, 0.2 / waveform.delta_s, 50)
    frequency = float(frequencies[np.argmax(np.abs(response.at(frequencies)))])
    gain = float(np.sign(response.constant) * abs(response.at(frequency)))
    units = ("M", waveform.unit.upper())
    stage = inventory.PolesZerosResponseStage(
        1,
        gain,
        frequency,
        *units,
        "LAPLACE (RADIANS/SECOND)",
        frequency,
        list(response.zeros),
        list(response.poles),
        normalization_factor=response.constant / gain,
    )
    sensitivity = inventory.InstrumentSensitivity(gain, frequency, *units)
    return inventory.Response(instrument_sensitivity=sensitivity, response_stages=[stage])
