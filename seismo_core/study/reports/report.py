"""The HTML report: results, figures, and every setting behind them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from seismo_core.basics import InputError, Progress, version
from seismo_core.magnitudes import SCALES
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.summaries import SCALE_NAMES
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name, record_name, station_name
from seismo_core.study.listing import Listing
from seismo_core.study.location.report import location_section
from seismo_core.study.location.run import EventLocation, locate_event
from seismo_core.study.magnitudes import tables
from seismo_core.study.magnitudes.run import calibrate_scale
from seismo_core.study.reports import page
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.reports.event_drawings import event_figures
from seismo_core.study.reports.methods import methods
from seismo_core.study.reports.study_drawings import calibration_drawing
from seismo_core.study.results.tables import reference_of, result_listing
from seismo_core.study.tensor.report import tensor_section
from seismo_core.study.tensor.run import invert_event
from seismo_core.tensor.event.inversion import EventTensor

_INTERVALS = (
    "Magnitudes have 90 % intervals. That of Mw from the wave train covers the paths, the gains, the mechanism, the "
    "depth and the duration. That of a station's spectrum or amplitude covers the fit, the noise, and the stated "
    "uncertainties of the instrument's constants and the paper speed. Their mean's is the wider of what the scatter "
    "between stations and their own intervals give; for Mw it also allows for errors that all stations share."
)


@dataclass(frozen=True)
class Findings:
    """All that the report says of one event."""

    size: EventSize
    located: EventLocation | None
    tensor: EventTensor | None
    drawings: Sequence[Drawing]
    of_location: Study
    of_tensor: Study
    """`of_location` and `of_tensor` are the studies with whose settings the location and the tensor were found."""


def encode_report(
    study: Study,
    sizes: Sequence[EventSize],
    progress: Progress,
    tensors: Mapping[str, EventTensor | None] | None = None,
) -> bytes:
    """Make the report. If `tensors` is not given, each event that has tensor settings is inverted."""
    findings = []
    for size in sizes:
        event = size.event
        wanted = tensors is None and event in study.tensors and study.stations_of(event)
        tensor = invert_event(study, event) if wanted else (tensors or {}).get(event)
        located = locate_event(study, event) if event in study.locations else None
        findings.append(
            Findings(size, located, tensor, event_figures(study, event, size, located, tensor), study, study)
        )
    return encode_findings(study, findings, progress)


def encode_findings(study: Study, findings: Sequence[Findings], progress: Progress) -> bytes:
    names = [event_name(each.size.event, study.events[each.size.event]) for each in findings]
    title = names[0] if len(names) == 1 else f"{len(names)} events"
    parts = [page.text("h1", title), page.text("p", f"Made by Smoketrace {version()}. {_INTERVALS}")]
    if any(sheet.synthetic for sheet in study.sheets.values()):
        parts.append(page.text("p", "This study holds synthetic sheets, not real records."))
    pictures, drawn = sum(len(each.drawings) for each in findings), 0
    for name, each in zip(names, findings, strict=True):
        for part in _event(study, each, name):
            parts.append(part)
            drawn += part.startswith("<figure")
            progress(min(drawn / max(pictures, 1), 1))
    if len(findings) > 1:
        parts += _calibration(study, [each.size for each in findings])
    return page.document(title, parts).encode()


def _event(study: Study, findings: Findings, name: str) -> Iterator[str]:
    size, located, tensor, drawings = findings.size, findings.located, findings.tensor, findings.drawings
    yield page.text("h2", name)
    yield page.text("p", page.settings_text(study.events[size.event], ["time", "latitude", "longitude", "depth_km"]))
    yield from page.figures(drawings, "map")
    if located and located.arrivals:
        yield from location_section(findings.of_location, located, drawings)
    if size.rows:
        yield from (page.text("p", sentence) for sentence in tables.answer(size))
        yield page.table(tables.summary_listing(size.summaries, proxies=size.proxies))
        for summary in size.summaries:
            if summary.caveats and not summary.phase:
                yield page.text("p", f"{summary.name}: {' '.join(summary.caveats)}")
    for scale, title in SCALE_NAMES.items():
        if rows := [row for row in size.rows if row.scale == scale]:
            yield page.text("h3", title)
            yield page.table(tables.station_listing(rows, scale), [row.included for row in rows])
            yield from page.figures([drawing for drawing in drawings if scale in drawing.keys], "magnitudes")
    if tensor:
        yield from tensor_section(findings.of_tensor, tensor, drawings)
    elif any(row.waves for row in size.rows):
        yield page.text("h3", "The wave train")
        yield from page.figures(drawings, "fits")
        yield page.text("p", f"{page.settings_text(study.tensor_settings(size.event).windows)}.")
    if results := study.results_of(size.event):
        yield page.text("h3", "Kept and published results")
        preferred = [result.name for result in results.values() if result.preferred]
        said = f" Preferred: {', '.join(preferred)}." if preferred else ""
        yield page.text("p", f"The differences are from {results[reference_of(results)].name}.{said}")
        yield page.table(result_listing(study, size.event))
        yield from page.figures(drawings, "mechanisms", *(() if located else ["epicentres"]))
    used = study.changed(locations=findings.of_location.locations, tensors=findings.of_tensor.tensors)
    paragraph, references = methods(used, size, located, tensor)
    yield from (page.text("h3", "Methods"), page.text("p", paragraph))
    yield "<ul>" + "".join(page.text("li", reference) for reference in references) + "</ul>"
    if size.groups:
        yield page.text("h3", "The records")
        yield from page.figures(drawings, "section", "responses", "scan", "correction")
        yield page.text("h3", "Spectra and amplitudes")
        yield from page.figures(drawings, "spectra", "spectrum", "amplitude")
        yield page.text("h3", "Settings")
        yield from _settings(study, size.event)


def _settings(study: Study, event: str) -> Iterator[str]:
    magnitude_settings = study.magnitude_settings(event)
    for title, values in (
        ("Spectrum", magnitude_settings.processing),
        ("Fit", magnitude_settings.fitting),
        ("Medium", magnitude_settings.medium),
    ):
        yield page.text("p", f"{title}. {page.settings_text(values)}.")
    rows = []
    for key, record in study.records.items():
        if record.event != event:
            continue
        station = study.stations[record.station]
        instrument = record.instrument
        sheet = study.sheet_of(record)
        facts = [f"File {file.path.name} ({file.fingerprint})" for file in (record.digital, sheet) if file]
        facts += [page.settings_text(part) for part in (station, record.sensor)]
        facts += [
            page.settings_text(
                instrument, ["name", "source", "kind", *instrument.constants_in_use, *instrument.optional_constants]
            ),
            instrument.note,
        ]
        if instrument.kind == "poles-zeros":
            roots = (
                ", ".join(f"{complex(*root):.6g}" for root in roots) for roots in (instrument.poles, instrument.zeros)
            )
            facts.append("Poles: {}; zeros: {}; constant: {}".format(*roots, instrument.constant))
        facts += [page.settings_text(part) for part in (sheet.frame, record.geometry, record.timing)] if sheet else []
        if key in magnitude_settings.left_out:
            facts.append("Left out")
        rows.append(
            [f"{station_name(record.station, station)} {record_name(key, study)}", ". ".join(filter(None, facts))]
        )
    yield page.table(Listing(("Record", "Settings"), rows))


def _calibration(study: Study, sizes: Sequence[EventSize]) -> Iterator[str]:
    for scale, formula in SCALES.items():
        with suppress(InputError):  # a scale without readings
            calibration = calibrate_scale(study, sizes, scale)
            yield page.text("h2", f"Calibration of {formula.name}")
            yield from page.figures([calibration_drawing(calibration, scale)], "calibration")
            yield page.table(tables.correction_listing(calibration))
