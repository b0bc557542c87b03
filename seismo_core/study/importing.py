"""Bringing waveforms, their metadata, origins and bulletin readings into a study."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from seismo_core.basics import InputError, Progress, about, no_progress
from seismo_core.formats import Event, Headers, Station
from seismo_core.formats.bulletins.amplitudes import EventReadings
from seismo_core.formats.bulletins.arrivals import bulletin_of
from seismo_core.formats.checks import checked_bulletins, checked_focals
from seismo_core.formats.file_choices import FileChoices, UntimedWaveform
from seismo_core.formats.headers import disagreement
from seismo_core.formats.input_file import InputFile, InputFiles
from seismo_core.formats.instruments.inventory import Inventory
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.formats.mechanisms.reading import focal_of
from seismo_core.formats.registry import kind_of, read
from seismo_core.formats.waveforms.reading import Channel
from seismo_core.formats.with_obspy import obspy_format
from seismo_core.notices import Notice, merged
from seismo_core.scan.source import fingerprint
from seismo_core.study.catalogue.run import add_catalogue
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Digital, Pick, Record
from seismo_core.study.location.readings import add_bulletins, with_places
from seismo_core.study.mechanisms.run import add_polarities
from seismo_core.study.records.processing import channel_of, hold_channels
from seismo_core.study.stress.run import add_mechanisms

_OPENED_ELSEWHERE = {
    "model": "a velocity model. Open it where a tab asks for its model",
    "response": "a pole-zero file. Open it as a record's instrument",
    "curve": "a curve. Open it in the Trace tab, with its scan",
}


def import_files(
    study: Study,
    paths: Sequence[str | Path],
    event: str | None = None,
    progress: Progress = no_progress,
    content: str | None = None,
    choices: Mapping[Path, FileChoices] | None = None,
) -> tuple[Study, list[Notice]]:
    """Add waveforms, station metadata, event files, bulletins and tables to a study.

    The files may be of any mix of these kinds. Station metadata also completes the records that the study already has.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    paths : sequence of str or Path
        The files to read.
    event : str, optional
        A key in `study.events`. Waveforms join this event, unless they were recorded on another day.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.
    content : str, optional
        With "catalogue", the files are read as catalogues, whatever else they contain.
    choices : mapping of Path to FileChoices, optional
        How to read particular files, such as the meanings of their columns or their encoding.

    Returns
    -------
    study : Study
        The study with the contents of the files.
    warnings : list of Notice
        They name everything that had to be assumed.

    Raises
    ------
    InputError
        If a file cannot be read or its contents cannot be used.
    """
    files = InputFiles(by_path=choices)
    study, notices = add_files(study, list(map(Path, paths)), files, event, progress, content)
    return study, merged([*files.notices, *notices])


def add_files(
    study: Study,
    paths: Sequence[Path],
    files: InputFiles,
    event: str | None = None,
    progress: Progress = no_progress,
    content: str | None = None,
) -> tuple[Study, list[Notice]]:
    """As `import_files`. The notices about the files themselves are left in `files`."""
    groups: dict[str, list[InputFile]] = defaultdict(list)
    for file in map(files.open, paths):
        file.progress = progress
        kind = file.account.content = file.choices.content or content or kind_of(file)
        if kind in _OPENED_ELSEWHERE:
            raise InputError(f"{file} is {_OPENED_ELSEWHERE[kind]}.")
        groups[kind].append(file)
    notices: list[Notice] = []
    for file in groups["waveform"]:
        study, event = add_waveforms(study, file, files, event)
    # Without records, an inventory only gives station positions to the readings.
    if not study.records and (groups["arrivals"] or groups["event"] or study.locations):
        groups["stations"] += groups.pop("inventory", [])
    if groups["inventory"]:
        study, notices = apply_inventory(study, groups["inventory"])
    for file in groups["event"]:
        study, event = apply_event_file(study, file, event)
    for file in groups["arrivals"]:
        bulletins = read(file, "arrivals").value
        with about(file):
            study, event = add_bulletins(study, bulletins, event)
    for file in groups["stations"]:
        study, doubts = with_places(study, read(file, "stations").value, str(file))
        notices += doubts
    for file in groups["polarities"]:
        study = add_polarities(study, read(file, "polarities").value, event)
    for file in groups["mechanisms"]:
        study = add_mechanisms(study, read(file, "mechanisms").value, file.path.stem[:100])
    for file in groups["catalogue"]:
        study = add_catalogue(study, file)
    for file in groups["readings"]:
        study = add_readings(study, read(file, "readings").value, event)
    return study, notices


def _other_day(known: Event, channel: Channel) -> bool:
    return known.time is not None and abs((channel.waveform.start - known.time).total_seconds()) > 86400


def add_waveforms(study: Study, file: InputFile, files: InputFiles, event: str | None) -> tuple[Study, str]:
    """A record for each channel that is not in the study yet. A response file beside it, as we export them, is used."""
    channels, account = read(file, "waveform")
    if "start" in channels[0].lacks:
        error = UntimedWaveform(f"{file} does not say when it begins, so the time of its first sample must be given.")
        error.file = str(file)
        raise error
    if "unit" in channels[0].lacks:
        account.question("unit-not-known", "The amplitudes' unit is not known.")
    said = file.choices.changed(content="", columns=account.renames, instrument="", recall=False)
    in_file = Digital(path=file.path.resolve(), fingerprint=fingerprint(file.path), code="", choices=said)
    hold_channels(in_file, channels)
    if event is None or _other_day(study.events[event], channels[0]):
        study, event = study.add("events", Event())
    for channel in channels:
        digital = in_file.changed(code=channel.code)
        if any(record.digital == digital and record.event == event for record in study.records.values()):
            continue
        channel = with_companion(channel, file.path, files) if len(channels) == 1 else channel
        if file.choices.instrument:
            channel = channel.with_instrument(parse_instrument(file.choices.instrument, channel.waveform.start))
        headers = channel.headers
        study, station = _with_station(study, headers.station)
        account.assumed += [
            *channel.waveform.warnings,
            *_conflicts(headers, study.stations[station], study.events[event]),
        ]
        study = study.put("events", event, study.events[event].filled_from(headers.event))
        record = Record.checked(
            event=event,
            station=station,
            digital=digital,
            sensor=headers.sensor,
            instrument=channel.instrument,
            picks={phase: Pick(time=time) for phase, time in headers.picks.items()},
        )
        study = study.add("records", record)[0]
    return study, event


def _conflicts(headers: Headers, station: Station, event: Event) -> Iterator[Notice]:
    if apart := disagreement(headers.station, station):
        text = f"It puts {station.code} {apart} from where the study has it. The study's position is kept."
        yield Notice("positions-disagree", text, setting="station")
    if apart := disagreement(headers.event, event):
        yield Notice("origins-disagree", f"Its epicentre is {apart} from the study's, which is kept.", setting="event")
    if headers.event.time and event.time and (late_s := abs((headers.event.time - event.time).total_seconds())) > 1:
        text = f"Its origin time is {late_s:.0f} s from the study's, which is kept."
        yield Notice("origins-disagree", text, setting="event")


def with_companion(channel: Channel, path: Path, files: InputFiles | None = None) -> Channel:
    """The channel with the response in `NAME.pz` or `NAME.xml`, if it has none and there is such a file."""
    files = files or InputFiles()
    pole_zero, xml = (path.with_name(path.name + suffix) for suffix in (".pz", ".xml"))
    if channel.instrument.kind == "unknown" and pole_zero.is_file():
        return channel.with_instrument(read(files.open(pole_zero), "response").value)
    is_inventory = xml.is_file() and obspy_format(files.open(xml), "inventory")
    if is_inventory and (inventory := Inventory([files.open(xml)])).knows(channel):
        wanted = channel.instrument.kind == "unknown" and inventory.has_response(channel)
        return inventory.completed(channel) if wanted else inventory.placed(channel)
    return channel


def _with_station(study: Study, station: Station) -> tuple[Study, str]:
    for key, known in study.stations.items():
        if station.code and (known.code, known.network) == (station.code, station.network):
            return study.put("stations", key, known.filled_from(station)), key
    return study.add("stations", station)


def apply_inventory(study: Study, files: Sequence[InputFile]) -> tuple[Study, list[Notice]]:
    inventory = Inventory(files)
    warnings = []
    completed = 0
    for key, record in study.records.items():
        if record.digital is None:
            continue
        channel = channel_of(record.digital)
        if not inventory.knows(channel) and record.instrument.kind != "unknown":
            continue
        try:
            channel = inventory.completed(replace(channel, headers=replace(channel.headers, sensor=record.sensor)))
        except InputError as error:
            warnings.append(error.notice)
            continue
        study = study.put("records", key, record.changed(instrument=channel.instrument, sensor=channel.headers.sensor))
        study = study.put(
            "stations", record.station, channel.headers.station.filled_from(study.stations[record.station])
        )
        completed += 1
    if not completed:
        raise InputError(warnings[0] if warnings else "Open the waveforms before, or together with, their metadata.")
    return study, warnings


def apply_event_file(study: Study, file: InputFile, event: str | None) -> tuple[Study, str | None]:
    """Set an event's origin, and give its records the picks that they lack. Other picks become bulletin readings.

    Many events without a pick are a catalogue.
    """
    events, account = read(file, "event")
    with about(file):
        bulletins = checked_bulletins(list(map(bulletin_of, events)), account)
        focals = checked_focals(list(filter(None, map(focal_of, events))), account)
    # With first motions, the mechanisms are computed again instead.
    if focals and not any(parsed.polarities for parsed in bulletins):
        study = add_mechanisms(study, focals)
    if not any(parsed.arrivals for parsed in bulletins):
        if sum(bool(parsed.origins) for parsed in bulletins) > 1:
            return add_catalogue(study, file), event
        if focals and (len(bulletins) > 1 or not bulletins[0].origins):
            return study, event
    if len(bulletins) != 1 or not bulletins[0].origins:
        return add_bulletins(study, bulletins, event)
    bulletin = bulletins[0]
    origin = bulletin.origins[0].changed(name=bulletin.name)
    known = study.events[event].time if event else None
    if event is None or (known and origin.time and abs((known - origin.time).total_seconds()) > 3600):
        study, event = study.add("events", origin)
    study = study.put("events", event, origin.filled_from(study.events[event]))
    picks: dict[str, dict[str, Pick]] = defaultdict(dict)
    for reading in sorted(bulletin.arrivals, key=lambda arrival: arrival.time):
        picks[reading.station].setdefault(
            reading.phase[0], Pick.checked(time=reading.time, weight=reading.weight, motion=reading.motion)
        )
    recorded = set()
    for key, record in study.records.items():
        if record.event == event:
            recorded.add(code := study.stations[record.station].code)
            study = study.put("records", key, record.changed(picks={**picks[code], **record.picks}))
    rest = [
        arrival
        for arrival in bulletin.arrivals
        if arrival.station not in recorded and (arrival.position or not recorded)
    ]
    return add_bulletins(study, [replace(bulletin, arrivals=rest)], event) if rest else (study, event)


def add_readings(study: Study, events: Mapping[str, EventReadings], event: str | None) -> Study:
    """Add readings to the events that they name, creating events if necessary. Unnamed readings join `event`.

    A reading that the event already has is not added again.
    """
    keys = {known.name: key for key, known in study.events.items()} | {"": event}
    for name, found in events.items():
        if (key := keys.get(name)) is None:
            study, key = study.add("events", Event.checked(name=name))
        magnitude_settings = study.magnitude_settings(key)
        magnitude_settings = magnitude_settings.with_readings(
            [reading for reading in found.readings if reading not in magnitude_settings.readings.values()]
        )
        study = study.put(
            "magnitudes",
            key,
            magnitude_settings if found.mw is None else magnitude_settings.changed(published_mw=found.mw),
        )
        study = study.put("events", key, study.events[key].filled_from(Event.checked(depth_km=found.depth_km)))
    return study
