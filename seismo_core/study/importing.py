"""Bringing waveforms, their metadata, origins and bulletin readings into a study."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from seismo_core.basics import InputError, Progress, about, no_progress
from seismo_core.formats import Event, Headers, Station
from seismo_core.formats.bulletins.amplitudes import read_readings
from seismo_core.formats.bulletins.arrivals import bulletin_of, read_bulletins
from seismo_core.formats.bulletins.event_files import read_events
from seismo_core.formats.bulletins.stations import read_places
from seismo_core.formats.contents import content_of
from seismo_core.formats.detection import detect
from seismo_core.formats.file_choices import FileChoices, UntimedWaveform, choosing, chosen
from seismo_core.formats.headers import disagreement
from seismo_core.formats.instruments.inventory import Inventory
from seismo_core.formats.instruments.polezero import read_instrument
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.formats.mechanisms.polarities import read_polarities
from seismo_core.formats.mechanisms.reading import focal_of, read_mechanisms
from seismo_core.formats.understanding import collecting, understood, warnings_of
from seismo_core.formats.waveforms.reading import Channel, read_waveforms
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
) -> tuple[Study, list[str]]:
    """Add any mix of waveforms, station metadata, event files, bulletins and tables. Returns warnings too.

    Waveforms join `event`, unless they were recorded on another day. Metadata also completes the records
    that the study has already. With `content="catalogue"`, the files are taken as catalogues whatever else they hold.
    `choices` has what the user says of some files. The warnings name whatever had to be assumed.
    """
    with collecting() as files:
        study, warnings = add_files(study, list(map(Path, paths)), event, progress, content, choices or {})
    for source, file in files.items():  # for a caller that collects too, which gets the rest as warnings
        understood(source).columns = file.columns
    return study, [*warnings_of(files.values()), *warnings]


def add_files(
    study: Study,
    paths: Sequence[Path],
    event: str | None,
    progress: Progress,
    content: str | None,
    choices: Mapping[Path, FileChoices],
) -> tuple[Study, list[str]]:
    """As `import_files`, for a caller that collects what is understood."""
    usual = chosen()
    warnings: list[str] = []
    groups: dict[str, list[Path]] = defaultdict(list)
    for path in paths:
        with choosing(choices.get(path, usual)):
            kind = understood(path).content = chosen().content or content or content_of(path)
        if kind in _OPENED_ELSEWHERE:
            raise InputError(f"{path} is {_OPENED_ELSEWHERE[kind]}.")
        groups[kind].append(path)

    def each(*kinds: str) -> Iterator[tuple[Path, FileChoices]]:
        return ((path, choices.get(path, usual)) for kind in kinds for path in groups[kind])

    for path, said in each("waveform"):
        with choosing(said):
            study, event = add_waveforms(study, path, event)
    only_for_readings = not study.records and (groups["arrivals"] or groups["event"] or study.locations)
    if groups["inventory"] and not only_for_readings:
        study, warnings = apply_inventory(study, groups["inventory"])
    inventories = ["inventory"] if only_for_readings else []
    for kind in ("event", "arrivals", "stations", *inventories, "polarities", "mechanisms", "catalogue", "readings"):
        for path, said in each(kind):
            with choosing(said):
                study, event, notes = _add(study, path, kind, event, progress)
            warnings += notes
    return study, warnings


def _add(
    study: Study, path: Path, content: str, event: str | None, progress: Progress
) -> tuple[Study, str | None, list[str]]:
    if content == "event":
        return apply_event_file(study, path, event, progress)
    if content == "arrivals":
        bulletins = read_bulletins(path)
        with about(path):
            return add_bulletins(study, bulletins, event)
    notes: list[str] = []
    if content == "polarities":
        study = add_polarities(study, read_polarities(path), event)
    elif content == "mechanisms":
        study = add_mechanisms(study, read_mechanisms(path))
    elif content == "catalogue":
        study, notes = add_catalogue(study, path, progress)
    elif content == "readings":
        study, notes = add_readings(study, path, event)
    else:
        study = with_places(study, read_places(path), str(path))
    return study, event, notes


def _other_day(known: Event, channel: Channel) -> bool:
    return known.time is not None and abs((channel.waveform.start - known.time).total_seconds()) > 86400


def add_waveforms(study: Study, path: Path, event: str | None) -> tuple[Study, str]:
    """A record for each channel that is not in the study yet. A response file beside it, as we export them, is used."""
    channels = read_waveforms(path)
    file = understood(path)
    mark = fingerprint(path)
    if "start" in channels[0].lacks:
        raise UntimedWaveform(f"{path} does not say when it begins, so the time of its first sample must be given.")
    if "unit" in channels[0].lacks:
        file.questions.append("The amplitudes' unit is not known.")
    said = FileChoices(recall=False)
    if file.columns:
        said = said.changed(columns=file.renames, waveform=chosen().waveform)
    hold_channels(path.resolve(), mark, said, channels)
    if event is None or _other_day(study.events[event], channels[0]):
        study, event = study.add("events", Event())
    for channel in channels:
        digital = Digital(path=path.resolve(), fingerprint=mark, code=channel.code, choices=said)
        if any(record.digital == digital and record.event == event for record in study.records.values()):
            continue
        channel = with_companion(channel, path) if len(channels) == 1 else channel
        if file.columns and chosen().instrument:
            channel = channel.with_instrument(parse_instrument(chosen().instrument, channel.waveform.start))
        headers = channel.headers
        study, station = _with_station(study, headers.station)
        file.assumed += [*channel.waveform.warnings, *_conflicts(headers, study.stations[station], study.events[event])]
        study = study.put("events", event, study.events[event].filled_from(headers.event))
        record = Record.checked(
            event=event, station=station, digital=digital, sensor=headers.sensor, instrument=channel.instrument,
            picks={phase: Pick(time=time) for phase, time in headers.picks.items()},
        )  # fmt: skip
        study = study.add("records", record)[0]
    return study, event


def _conflicts(headers: Headers, station: Station, event: Event) -> Iterator[str]:
    if apart := disagreement(headers.station, station):
        yield f"It puts {station.code} {apart} from where the study has it. The study's position is kept."
    if apart := disagreement(headers.event, event):
        yield f"Its epicentre is {apart} from the study's, which is kept."
    if headers.event.time and event.time and (late_s := abs((headers.event.time - event.time).total_seconds())) > 1:
        yield f"Its origin time is {late_s:.0f} s from the study's, which is kept."


def with_companion(channel: Channel, path: Path) -> Channel:
    """The channel with the response in `NAME.pz` or `NAME.xml`, if it has none and there is such a file."""
    pole_zero, xml = (path.with_name(path.name + suffix) for suffix in (".pz", ".xml"))
    if channel.instrument.kind == "unknown" and pole_zero.is_file():
        return channel.with_instrument(read_instrument(pole_zero))
    if xml.is_file() and detect(xml, "inventory") and (inventory := Inventory([xml])).knows(channel):
        wanted = channel.instrument.kind == "unknown" and inventory.has_response(channel)
        return inventory.completed(channel) if wanted else inventory.placed(channel)
    return channel


def _with_station(study: Study, station: Station) -> tuple[Study, str]:
    for key, known in study.stations.items():
        if station.code and (known.code, known.network) == (station.code, station.network):
            return study.put("stations", key, known.filled_from(station)), key
    return study.add("stations", station)


def apply_inventory(study: Study, paths: Sequence[Path]) -> tuple[Study, list[str]]:
    inventory = Inventory(paths)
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
            warnings.append(str(error))
            continue
        study = study.put("records", key, record.changed(instrument=channel.instrument, sensor=channel.headers.sensor))
        study = study.put(
            "stations", record.station, channel.headers.station.filled_from(study.stations[record.station])
        )
        completed += 1
    if not completed:
        raise InputError(warnings[0] if warnings else "Open the waveforms before, or together with, their metadata.")
    return study, warnings


def apply_event_file(
    study: Study, path: Path, event: str | None, progress: Progress = no_progress
) -> tuple[Study, str | None, list[str]]:
    """Set an event's origin, and give its records the picks that they lack. Other picks become bulletin readings.

    Many events without a pick are a catalogue.
    """
    events = read_events(path)
    bulletins = [bulletin_of(facts) for facts in events]
    with about(path):
        focals = list(filter(None, map(focal_of, events)))
    if focals and not any(
        parsed.polarities for parsed in bulletins
    ):  # with first motions, the mechanisms are found anew
        study = add_mechanisms(study, focals)
    if not any(parsed.arrivals for parsed in bulletins):
        if sum(bool(parsed.origins) for parsed in bulletins) > 1:
            study, notes = add_catalogue(study, path, progress)
            return study, event, notes
        if focals and (len(bulletins) > 1 or not bulletins[0].origins):
            return study, event, []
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
    return add_bulletins(study, [replace(bulletin, arrivals=rest)], event) if rest else (study, event, [])


def add_readings(study: Study, path: Path, event: str | None) -> tuple[Study, list[str]]:
    """Readings join the event of their name, which is made if need be; unnamed ones join `event`.

    One that the event has already is not added again.
    """
    events, warnings = read_readings(path)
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
    return study, warnings
