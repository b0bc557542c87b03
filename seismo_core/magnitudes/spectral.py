"""A site's spectra: automatic windows where the user has set none, then the fit or the user's own pick."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial

from seismo_core.basics import InputError
from seismo_core.earth.rays import Phase
from seismo_core.magnitudes.settings import Choices, MagnitudeSettings
from seismo_core.memo import Memo
from seismo_core.sites.site import Site, SiteRecord, belong_together
from seismo_core.spectra import Component, Processing, Source, Spectrum, displacement_spectrum, measure_source
from seismo_core.spectra.placing import automatic_windows

PHASES: tuple[Phase, Phase] = ("P", "S")
Window = tuple[datetime, datetime]


@dataclass(frozen=True)
class PhaseResult:
    spectrum: Spectrum | None
    source: Source | None
    problem: str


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
        return "+".join(part.name for part in self.records)


def groups_of(site: Site, event: str, sizing: MagnitudeSettings, memo: Memo) -> list[Group]:
    together = len(site.records) > 1 and site.key not in sizing.apart and belong_together(site.records)
    sets = {site.key: site.records} if together else {part.key: (part,) for part in site.records}
    groups = []
    for key, parts in sets.items():
        # Separate sheets have separate clocks, so a record's own pick goes before its neighbours'.
        picks = {phase: time for part in (*site.records, *parts[::-1]) for phase, time in part.picks.items()}
        choices = sizing.choices_of(key)
        windows = _automatic_windows(site, parts, picks, sizing.processing)
        windows.update({str(name): window for name, window in choices.windows.items()})
        phases = {phase: _measure((event, key), site, parts, windows, phase, sizing, choices, memo) for phase in PHASES}
        groups.append(Group(key, site, parts, picks, windows, phases))
    return groups


def _automatic_windows(
    site: Site, parts: tuple[SiteRecord, ...], picks: dict[str, datetime], processing: Processing
) -> dict[str, Window]:
    """From the picks, or else the predicted times, within the time that all the components span."""
    first, waveforms = parts[0], [part.waveform for part in parts]
    start, end = max(waveform.start for waveform in waveforms), min(waveform.end for waveform in waveforms)
    arrivals = {phase: first.seconds(time) for phase, time in (site.predicted | picks).items()}
    spans = automatic_windows(arrivals, (first.seconds(start), first.seconds(end)), processing)
    return {name: (first.time(span[0]), first.time(span[1])) for name, span in spans.items()}


def _measure(
    name: object, site: Site, parts: tuple[SiteRecord, ...], windows: dict[str, Window], phase: Phase,
    sizing: MagnitudeSettings,
    choices: Choices, memo: Memo,
) -> PhaseResult:  # fmt: skip
    window, noise = windows.get(phase), windows.get("noise")
    inputs = ([(part.inputs, part.direction_deg) for part in parts], window, noise, sizing.processing)
    make = partial(_spectrum, parts, phase, window, noise, sizing.processing)
    spectrum, problem = memo.attempt(("spectrum", name, phase), inputs, make)
    if spectrum is None:
        return PhaseResult(None, None, problem)
    band = choices.bands_hz.get(phase)
    source, problem = memo.attempt(
        ("source", name, phase),
        (inputs, site.known_ray, sizing.fitting, sizing.medium, band),
        lambda: measure_source(spectrum, phase, site.ray, sizing.fitting, sizing.medium, band),
    )
    return PhaseResult(spectrum, source and as_picked(source, sizing, choices), problem)


def as_picked(source: Source, sizing: MagnitudeSettings, choices: Choices) -> Source:
    """A station's own pick goes before the event's."""
    if picked := choices.corners.get(source.phase):
        return source.picked(*picked)
    return source.with_corner(corner) if (corner := sizing.event_corners_hz.get(source.phase)) else source


def _spectrum(
    parts: tuple[SiteRecord, ...], phase: Phase, window: Window | None, noise: Window | None, processing: Processing
) -> Spectrum:
    if window is None:
        raise InputError(
            f"There is no {phase} window. Place one, pick {phase}, or give the origin and the station's position."
        )
    components = [
        Component(
            part.waveform, part.instrument, (part.seconds(window[0]), part.seconds(window[1])),
            (part.seconds(noise[0]), part.seconds(noise[1])) if noise else None, part.name * (len(parts) > 1),
            part.direction_deg,
        )
        for part in parts
    ]  # fmt: skip
    return displacement_spectrum(components, processing)
