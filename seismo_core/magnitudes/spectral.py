"""A site's spectra: automatic windows where the user has set none, then the fit or the user's own pick."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from seismo_core.basics import InputError
from seismo_core.earth.rays import Phase
from seismo_core.magnitudes.settings import Choices, MagnitudeSettings
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.sites.site import Site, SiteRecord, belong_together
from seismo_core.spectra import Component, Processing, Source, Spectrum, displacement_spectrum, measure_source
from seismo_core.spectra.picks import with_pick
from seismo_core.spectra.placing import automatic_windows
from seismo_core.spectra.settings import CornerPick

PHASES: tuple[Phase, Phase] = ("P", "S")
Window = tuple[datetime, datetime]


@dataclass(frozen=True)
class PhaseResult:
    spectrum: Spectrum | None
    source: Source | None
    problem: str
    automatic: Source | None = None
    """The source as it was fitted, without the user's pick."""
    has_own_pick: bool = False
    """If this is False, a source that is `manual` has the corner that was picked for the event."""


@dataclass(frozen=True)
class Group:
    """Components that are measured together, or one alone."""

    key: str
    site: Site
    records: tuple[SiteRecord, ...]
    picks: dict[str, datetime]
    windows: dict[str, Window]
    phases: dict[Phase, PhaseResult]

    @property
    def components(self) -> str:
        return "+".join(record.name for record in self.records)


def groups_of(site: Site, event: str, settings: MagnitudeSettings, memo: Memo) -> list[Group]:
    together = len(site.records) > 1 and site.key not in settings.apart and belong_together(site.records)
    sets = {site.key: site.records} if together else {record.key: (record,) for record in site.records}
    groups = []
    for key, records in sets.items():
        # Separate sheets have separate clocks, so a record's own pick is preferred to those of the other records.
        picks = {phase: time for record in (*site.records, *records[::-1]) for phase, time in record.picks.items()}
        choices = settings.choices_of(key)
        windows = _automatic_windows(site, records, picks, settings.processing)
        stale = set[str]()
        for name, window in choices.windows.items():
            windows[name], is_stale = choices.followed(name, window, records[0].waveform)
            stale |= {name} if is_stale else set()
        phases = {
            phase: _measure((event, key), site, records, windows, phase, settings, choices, memo) for phase in PHASES
        }
        for phase, result in phases.items():
            if result.source and (names := sorted(stale & {phase, "noise"})):
                phases[phase] = replace(result, source=result.source.with_notice(stale_place(f"{names[0]} window")))
        groups.append(Group(key, site, records, picks, windows, phases))
    return groups


def stale_place(what: str) -> Notice:
    text = (
        f"The record's curve or its timing has changed since the {what} was placed. Check that it is still on the wave."
    )
    return Notice("stale-window", text, "serious", setting="windows")


def _automatic_windows(
    site: Site, records: tuple[SiteRecord, ...], picks: dict[str, datetime], processing: Processing
) -> dict[str, Window]:
    """Place the windows from the picks, or else the predicted times, within the time that all components cover."""
    first = records[0]
    waveforms = [record.waveform for record in records]
    start = max(waveform.start for waveform in waveforms)
    end = min(waveform.end for waveform in waveforms)
    arrivals = {phase: first.seconds(time) for phase, time in (site.predicted | picks).items()}
    spans = automatic_windows(arrivals, (first.seconds(start), first.seconds(end)), processing)
    return {name: (first.time(span[0]), first.time(span[1])) for name, span in spans.items()}


def _measure(
    name: object,
    site: Site,
    records: tuple[SiteRecord, ...],
    windows: dict[str, Window],
    phase: Phase,
    settings: MagnitudeSettings,
    choices: Choices,
    memo: Memo,
) -> PhaseResult:
    window, noise = windows.get(phase), windows.get("noise")
    inputs = (
        [(record.inputs, record.direction_deg) for record in records],
        window,
        noise,
        settings.processing,
    )
    make = partial(_spectrum, records, phase, window, noise, settings.processing)
    spectrum, problem = memo.attempt(("spectrum", name, phase), inputs, make)
    if spectrum is None:
        return PhaseResult(None, None, problem)
    bands = choices.bands_hz.get(phase), choices.left_out_hz.get(phase)
    source, problem = memo.attempt(
        ("source", name, phase),
        (inputs, site.known_ray, settings.fitting, settings.medium, bands),
        lambda: measure_source(spectrum, phase, site.ray, settings.fitting, settings.medium, *bands),
    )
    try:
        picked = source and as_picked(source, spectrum, settings, choices)
        return PhaseResult(spectrum, picked, problem, source, phase in choices.corners)
    except InputError as error:
        return PhaseResult(spectrum, None, error.notice, source)


def as_picked(source: Source, spectrum: Spectrum, settings: MagnitudeSettings, choices: Choices) -> Source:
    """Apply the picks, preferring the station's corner to the event's. An impossible result raises `InputError`."""
    pick = choices.corners.get(source.phase, CornerPick())
    if pick.corner_hz is None:
        pick = pick.changed(corner_hz=settings.event_corners_hz.get(source.phase))
    picked = source if pick.is_empty else with_pick(source, pick, spectrum)
    picked.check_possible()
    return picked


def _spectrum(
    records: tuple[SiteRecord, ...], phase: Phase, window: Window | None, noise: Window | None, processing: Processing
) -> Spectrum:
    if window is None:
        text = (
            f"There is no {phase} window. Place one, pick {phase}, or give the origin, the depth and the station's "
            "position."
        )
        raise InputError(text, code="no-window", setting="windows")
    components = [
        Component(
            record.waveform,
            record.instrument,
            (record.seconds(window[0]), record.seconds(window[1])),
            (record.seconds(noise[0]), record.seconds(noise[1])) if noise else None,
            record.name * (len(records) > 1),
            record.direction_deg,
        )
        for record in records
    ]
    return displacement_spectrum(components, processing)
