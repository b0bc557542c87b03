"""An event's records as a record section."""

from dataclasses import dataclass

from seismo_core.basics import Progress, no_progress, part_between
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.instruments import Response
from seismo_core.memo import Memo
from seismo_core.section.rows import RecordSection, build_section
from seismo_core.study.document.model import Study
from seismo_core.study.records.processing import Recording
from seismo_core.study.records.sites import remembered_recording, sites_of


@dataclass(frozen=True)
class EventSection(RecordSection):
    recordings: dict[str, Recording]
    """The recordings by record key. They convert a time back to a position on the scan."""


def record_section(
    study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None
) -> EventSection:
    """Drawn as `study.section` says."""
    memo = memo or Memo()
    origin = study.event(event).time
    sites = sites_of(study, event, memo, part_between(progress, 0, 0.3))
    section = build_section(sites, origin, study.section, _response_of, part_between(progress, 0.3, 1), memo)
    keys = [record.key for site in sites for record in site.records]
    recordings = {key: recording for key in keys if (recording := remembered_recording(study, key, memo)[0])}
    return EventSection(**vars(section), recordings=recordings)


def _response_of(name: str) -> Response:
    return parse_instrument(name).response()
