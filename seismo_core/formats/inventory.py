"""Positions, directions and responses from StationXML and the like."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, about
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.stages import reduce_stages
from seismo_core.formats.waveforms import Channel
from seismo_core.instruments import Instrument


class Inventory:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._name = ", ".join(path.name for path in paths)
        self._epochs: dict[str, list[tuple[Any, Any]]] = {}
        for path in paths:
            for network in read_with_obspy(path, "inventory")[0]:
                for station in network:
                    for channel in station:
                        code = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                        self._epochs.setdefault(code, []).append((station, channel))

    def knows(self, channel: Channel) -> bool:
        return channel.code in self._epochs

    def _epoch(self, channel: Channel) -> tuple[Any, Any]:
        from obspy import UTCDateTime

        when = UTCDateTime(channel.waveform.start)
        found = next((epoch for epoch in self._epochs.get(channel.code, ()) if epoch[1].is_active(when)), None)
        if found is None:
            raise InputError(f"{self._name} has no entry for {channel.code} on {when.date}.")
        return found

    def placed(self, channel: Channel) -> Channel:
        """The channel with its station's position and its direction."""
        site, entry = self._epoch(channel)
        station = channel.headers.station.changed(
            latitude=float(entry.latitude), longitude=float(entry.longitude), elevation_m=float(entry.elevation),
            name=(site.site.name or "")[:200] if site.site else "",
        )  # fmt: skip
        sensor = channel.headers.sensor
        if entry.dip is not None and abs(entry.dip) > 85:
            sensor = sensor.changed(azimuth_deg=None, polarity="normal" if entry.dip < 0 else "reversed")
        elif entry.dip is not None and entry.azimuth is not None and not sensor.channel.upper().endswith("Z"):
            sensor = sensor.changed(azimuth_deg=float(entry.azimuth) % 360, polarity="normal")
        return replace(channel, headers=replace(channel.headers, station=station, sensor=sensor))

    def completed(self, channel: Channel) -> Channel:
        """The channel `placed`, and with its response."""
        entry = self._epoch(channel)[1]
        with about(f"{self._name}, {channel.code}"):
            response = reduce_stages(entry.response, 0.5 / channel.waveform.delta_s)
        instrument = Instrument.from_response(response, self._name[:500])
        return self.placed(channel).with_instrument(instrument)
