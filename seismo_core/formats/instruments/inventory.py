"""Positions, directions and responses from StationXML and the like."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from seismo_core.basics import InputError, about
from seismo_core.formats.headers import UNKNOWN_POLARITY, disagreement
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.stages import reduce_stages
from seismo_core.formats.registry import read
from seismo_core.formats.waveforms.reading import Channel
from seismo_core.instruments import Instrument
from seismo_core.notices import Notice
from seismo_core.words import listed


class Inventory:
    def __init__(self, files: Sequence[InputFile]) -> None:
        self._name = ", ".join(file.path.name for file in files)
        self._epochs: dict[str, list[tuple[Any, Any, InputFile]]] = {}
        for file in files:
            for network in read(file, "inventory").value:
                for station in network:
                    for channel in station:
                        code = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                        self._epochs.setdefault(code, []).append((station, channel, file))

    def check(self) -> int:
        """Report what is doubtful in each channel's response. Returns the number of channels."""
        for code, epochs in self._epochs.items():
            for _, entry, file in epochs:
                notes: list[Notice] = []
                try:
                    reduce_stages(entry.response, (entry.sample_rate or 1) / 2, notes)
                except InputError as error:
                    file.account.ignored.append(f"{code}: {error}")
                file.account.assumed += [note.changed(text=f"{code}: {note}") for note in notes]
        return len(self._epochs)

    def knows(self, channel: Channel) -> bool:
        return channel.code in self._epochs

    def has_response(self, channel: Channel) -> bool:
        return self._epoch(channel)[1].response is not None

    def _epoch(self, channel: Channel) -> tuple[Any, Any, InputFile]:
        from obspy import UTCDateTime

        when = UTCDateTime(channel.waveform.start)
        found = [epoch for epoch in self._epochs.get(channel.code, ()) if epoch[1].is_active(when)]
        if not found:
            alike = [code for code in self._epochs if code.split(".")[1::2] == channel.code.split(".")[1::2]]
            others = f" It has {listed(alike)}, for other dates or codes." if alike else ""
            text = f"{self._name} has no entry for {channel.code} on {when.date}.{others}"
            raise InputError(text, code="no-response", setting="instrument")
        gains = {getattr(getattr(epoch[1].response, "instrument_sensitivity", None), "value", None) for epoch in found}
        if len(gains - {None}) > 1:
            text = f"{channel.code} has entries with different sensitivities for {when.date}. The first is used."
            found[0][2].account.assume("sensitivity-disagrees", text)
        return found[0]

    def placed(self, channel: Channel) -> Channel:
        """The channel with its station's position and its direction."""
        site, entry, file = self._epoch(channel)
        station = channel.headers.station.changed(
            latitude=float(entry.latitude),
            longitude=float(entry.longitude),
            elevation_m=float(entry.elevation),
            name=(site.site.name or "")[:200] if site.site else "",
        )
        if apart := disagreement(channel.headers.station, station):
            text = f"It puts {station.code} {apart} from where its waveform does, and is used."
            file.account.assume("positions-disagree", text)
        sensor = channel.headers.sensor
        if entry.dip is not None and abs(entry.dip) > 85:
            sensor = sensor.changed(azimuth_deg=None, polarity="normal" if entry.dip < 0 else "reversed")
        elif entry.dip is not None and entry.azimuth is not None and not sensor.channel.upper().endswith("Z"):
            sensor = sensor.changed(azimuth_deg=float(entry.azimuth) % 360, polarity="normal")
        if any(comment.value == UNKNOWN_POLARITY for comment in entry.comments):
            sensor = sensor.changed(polarity="unknown")
        return replace(channel, headers=replace(channel.headers, station=station, sensor=sensor))

    def completed(self, channel: Channel) -> Channel:
        """The channel `placed`, and with its response."""
        _, entry, file = self._epoch(channel)
        notes: list[Notice] = []
        with about(f"{self._name}, {channel.code}"):
            response = reduce_stages(entry.response, 0.5 / channel.waveform.delta_s, notes)
        notes = list(dict.fromkeys(notes))
        file.account.assumed += [note.changed(text=f"{channel.headers.station.code}: {note}") for note in notes]
        instrument = Instrument.from_response(response, self._name[:500]).changed(note=" ".join(notes))
        return self.placed(channel).with_instrument(instrument)
