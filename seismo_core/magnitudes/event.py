"""From an event's stations and readings to its table of magnitudes, and their means."""

from dataclasses import dataclass, replace

from seismo_core.basics import Progress, part_between
from seismo_core.magnitudes import SCALES
from seismo_core.magnitudes.best_mw import best_mw
from seismo_core.magnitudes.bulletin_rows import bulletin_rows
from seismo_core.magnitudes.measuring import RecordAmplitude, amplitudes_of
from seismo_core.magnitudes.proxies import Proxy, disagreements, proxies_of
from seismo_core.magnitudes.rows import FROM_MS, MW, Row, amplitude_rows, corrected, spectral_rows
from seismo_core.magnitudes.settings import Choices, MagnitudeSettings
from seismo_core.magnitudes.spectral import PHASES, Group, groups_of
from seismo_core.magnitudes.summaries import SCALE_NAMES, Summary, judged, lower_bound_of, summary_of
from seismo_core.memo import Memo
from seismo_core.notices import Notice, as_notice
from seismo_core.sites.silence import silent_records
from seismo_core.sites.site import Site
from seismo_core.tensor.event.inputs import EventInputs


@dataclass(frozen=True)
class EventSize:
    event: str
    rows: tuple[Row, ...]
    summaries: tuple[Summary, ...]
    groups: tuple[Group, ...]
    amplitudes: tuple[RecordAmplitude, ...]
    mw_method: str = ""
    """A key of `METHODS`; empty if there is no Mw."""
    mw_reason: str = ""
    """Why that method was chosen, or why there is no Mw."""
    lower_bounds: tuple[tuple[str, float], ...] = ()
    """The lower bound of each scale that has no mean."""
    proxies: tuple[Proxy, ...] = ()
    """Mw as converted from Ms and from mb."""

    @property
    def disagreements(self) -> list[Notice]:
        return disagreements(None if self.mw_method == FROM_MS else self.summary(MW), self.proxies)

    @property
    def mw_is_lower_bound(self) -> bool:
        mw = self.summary(MW)
        return mw.is_lower_bound if mw else MW in dict(self.lower_bounds)

    def summary(self, scale: str, phase: str = "") -> Summary | None:
        return next((summary for summary in self.summaries if (summary.scale, summary.phase) == (scale, phase)), None)


def find_size(event: EventInputs, settings: MagnitudeSettings, progress: Progress, memo: Memo) -> EventSize:
    """Measure all the event's magnitudes. A record that gives none still has a row, with the reason in `notes`."""
    rows, groups, amplitudes = [], [], []
    sites = [_without_silent(site, settings, memo) for site in event.sites]
    for number, site in enumerate(sites):
        progress(0.2 * number / len(event.sites))
        rows += [
            Row(f"{key}/-", MW, site.name, site.names[key], None, notes=(as_notice(why, "error"),))
            for key, why in site.unready.items()
        ]
        site_groups = groups_of(site, event.key, settings, memo)
        site_amplitudes = amplitudes_of(site, settings, memo)
        rows += [row for group in site_groups for row in spectral_rows(group)] + amplitude_rows(site_amplitudes)
        groups += site_groups
        amplitudes += site_amplitudes
    rows += bulletin_rows(settings.readings, event.depth_km, settings.included)
    rows = [corrected(row, settings.station_corrections) for row in rows]
    rows = [row for scale in SCALE_NAMES for row in judged([row for row in rows if row.scale == scale], settings)]
    heard = event if any(site.records for site in sites) else replace(event, sites=tuple(sites))
    mw = best_mw(heard, settings, rows, part_between(progress, 0.2, 1), memo)
    summaries = [*mw.summaries, *(summary_of(rows, MW, phase) for phase in PHASES)]
    summaries += [summary_of(rows, scale, "") for scale in SCALES]
    rows = [*mw.train_rows, *rows]
    known = [summary for summary in summaries if summary]
    azimuths = {group.site.name: ray.azimuth_deg for group in groups if (ray := group.site.known_ray)}
    rows = [replace(row, azimuth_deg=azimuths.get(row.station)) for row in rows]
    bounds = [
        (scale, bound)
        for scale in SCALE_NAMES
        if not any((summary.scale, summary.phase) == (scale, "") for summary in known)
        and (bound := lower_bound_of(rows, scale))
    ]
    return EventSize(
        event.key,
        tuple(rows),
        tuple(known),
        tuple(groups),
        tuple(amplitudes),
        mw.method,
        mw.reason,
        tuple(bounds),
        tuple(proxies_of(known, event.depth_km or 0)),
    )


def _without_silent(site: Site, settings: MagnitudeSettings, memo: Memo) -> Site:
    """Set aside the records that show no earthquake, except those on which the user has marked something."""
    silent = {
        key: notice
        for key, notice in silent_records(site, memo).items()
        if settings.choices_of(key) == settings.choices_of(site.key) == Choices()
    }
    records = tuple(record for record in site.records if record.key not in silent)
    return replace(site, records=records, unready=site.unready | silent) if silent else site
