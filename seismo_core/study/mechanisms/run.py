"""Each event's first motions, from a file's angles or from its own picks and location; and its mechanism."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from seismo_core.basics import Progress, no_progress
from seismo_core.formats import Event
from seismo_core.mechanisms import Focal, MechanismSolution, Polarity, find_mechanism
from seismo_core.memo import Memo
from seismo_core.notices import Notice, as_notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.location.run import locate_event, readings_of


@dataclass(frozen=True)
class EventMechanism:
    event: str
    polarities: dict[str, Polarity]
    """The first motions as they are used, by a name that is unique within the event. A dropped one has weight 0."""
    solution: MechanismSolution | None
    problem: str
    place: Event
    """The event's origin, or where it was located if it has none."""
    warnings: tuple[Notice, ...] = ()

    def focal(self, study: Study) -> Focal:
        assert self.solution
        best = self.solution.preferred
        place = self.place.model_dump(exclude={"name"})
        name = event_name(self.event, study.events[self.event])
        used = study.motions_of(self.event).in_stress
        return Focal(**best.plane._asdict(), **place, name=name, quality=best.quality, used=used)


def add_polarities(study: Study, found: Mapping[str, Sequence[Polarity]], event: str | None) -> Study:
    """Replace the first motions of the events that they name, creating events if necessary.

    First motions without an event name join `event`.
    """
    events, motions = dict(study.events), dict(study.motions)
    keys = {known.name: key for key, known in events.items()} | {"": event}
    free = study.free_keys("events")
    for name, polarities in found.items():
        key = keys.get(name) or next(free)
        events.setdefault(key, Event(name=name))
        motions[key] = study.motions_of(key).changed(given=polarities, flipped=(), dropped=())
    return study.changed(events=events, motions=motions)


def _gathered(study: Study, event: str, memo: Memo) -> tuple[list[Polarity], Event, str, list[Notice]]:
    """Return an event's first motions, its origin, the reason if some have no angles, and warnings.

    The angles from a file are used until the user accepts a location of their own.
    """
    given = list(study.motions_of(event).given)
    facts = study.events[event]
    known = set() if study.location_settings(event).accepted else {polarity.station for polarity in given}
    if not any(
        arrival.motion != "unknown" and arrival.station not in known
        for arrival in readings_of(study, event, memo)[0].values()
    ):
        return given, facts, "", []
    located = locate_event(study, event, memo=memo)
    if (location := located.location) is None:
        text = f"Its first motions have no angles until it is located. {located.problem}"
        return (given, facts, Notice("not-located", text, "error", setting="readings"), [])
    from_location = {
        arrival.station: Polarity(
            station=arrival.station,
            azimuth_deg=location.azimuths_deg[n],
            takeoff_deg=location.takeoffs_deg[n],
            up=arrival.motion == "up",
            weight=arrival.weight,
        )
        for n, arrival in enumerate(location.arrivals)  # a pick comes after the bulletin's reading, and so replaces it
        if arrival.motion != "unknown"
        and arrival.phase[0] == "P"
        and arrival.station not in known
        and np.isfinite(location.azimuths_deg[n])
    }
    place = Event(
        time=location.time if location.dated else None,
        latitude=location.latitude,
        longitude=location.longitude,
        depth_km=location.depth_km,
    )
    unresolved = bool(location.depth_range_km) and not location.depth_resolved
    warnings = (
        [
            Notice(
                "depth-unresolved",
                "The depth is unresolved, so the take-off angles to near stations are uncertain.",
                setting="readings",
            )
        ]
        if unresolved
        else []
    )
    return (
        [*(polarity for polarity in given if polarity.station not in from_location), *from_location.values()],
        facts if facts.position else place,
        "",
        warnings,
    )


def event_mechanism(study: Study, event: str, memo: Memo) -> EventMechanism:
    gathered, place, problem, warnings = _gathered(study, event, memo)
    choices = study.motions_of(event)
    named = {}
    for number, polarity in enumerate(gathered, 1):
        name = (
            polarity.station
            if polarity.station and polarity.station not in named
            else f"{polarity.station} #{number}".strip()
        )
        if name in choices.flipped or name in choices.dropped:
            polarity = polarity.changed(
                up=polarity.up != (name in choices.flipped), weight=polarity.weight * (name not in choices.dropped)
            )
        named[name] = polarity
    inputs = list(named.values()), study.mechanisms
    solution, cause = memo.attempt(("mechanism", event), inputs, partial(find_mechanism, *inputs))
    return EventMechanism(event, named, solution, "" if solution else problem or cause, place, tuple(warnings))


def find_mechanisms(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> list[EventMechanism]:
    """Find the focal mechanism of every event of a study that has first motions.

    Parameters
    ----------
    study : Study
        The study. Its `mechanisms` has the settings.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of EventMechanism
        In each result, `event` is the event's key, `polarities` maps names to the first motions, and `warnings` has the
        notices. `solution` is a `seismo_core.mechanisms.MechanismSolution`. If there is none, it is None and `problem`
        gives the reason.
    """
    memo = memo or Memo()
    found = []
    for number, event in enumerate(study.events):
        progress(number / len(study.events))
        result = event_mechanism(study, event, memo)
        if result.polarities or as_notice(result.problem).code == "not-located":
            found.append(result)
    return found
