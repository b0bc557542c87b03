"""The HTML report: results, figures, and every setting behind them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from seismo_core.basics import InputError, Progress, version
from seismo_core.magnitudes import SCALES
from seismo_core.magnitudes.amplitudes import STANDARDS
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.spectral import PHASES
from seismo_core.magnitudes.summaries import SCALE_NAMES
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name, record_name, station_name
from seismo_core.study.listing import Listing
from seismo_core.study.location.report import location_section
from seismo_core.study.location.run import locate_event
from seismo_core.study.magnitudes import tables
from seismo_core.study.magnitudes.run import calibrate_scale
from seismo_core.study.magnitudes.spectra import event_spectra
from seismo_core.study.reports import figures, page, record_figures
from seismo_core.study.reports.methods import methods
from seismo_core.study.results.tables import reference_of, result_listing
from seismo_core.study.section.run import record_section
from seismo_core.study.tensor.report import tensor_section
from seismo_core.study.tensor.run import invert_event
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.times import format_utc

_INTERVALS = (
    "Magnitudes have 90 % intervals. That of Mw from the wave train covers the paths, the gains, the mechanism, the "
    "depth and the duration. That of a station's spectrum or amplitude covers the fit, the noise, and the stated "
    "uncertainties of the instrument's constants and the paper speed. Their mean's is the wider of what the scatter "
    "between stations and their own intervals give; for Mw it also allows for errors that all stations share."
)


def encode_report(
    study: Study,
    sizes: Sequence[EventSize],
    progress: Progress,
    tensors: Mapping[str, EventTensor | None] | None = None,
    studies: Mapping[str, Study] | None = None,
) -> bytes:
    """Without `tensors`, each event that has settings for one is inverted.

    `studies` may give others for the settings of the `location` and the `tensor`.
    """
    names = [event_name(size.event, study.events[size.event]) for size in sizes]
    title = names[0] if len(names) == 1 else f"{len(names)} events"
    parts = [page.text("h1", title), page.text("p", f"Made by Smoketrace {version()}. {_INTERVALS}")]
    if any(sheet.synthetic for sheet in study.sheets.values()):
        parts.append(page.text("p", "This study holds synthetic sheets, not real records."))
    pictures = sum(2 * len(size.groups) + len(size.amplitudes) + len(study.sheets) + 8 for size in sizes)
    drawn = 0
    for name, size in zip(names, sizes, strict=True):
        wanted = tensors is None and size.event in study.tensors and study.stations_of(size.event)
        tensor = invert_event(study, size.event) if wanted else (tensors or {}).get(size.event)
        for part in _event(study, size, name, tensor, studies or {}):
            parts.append(part)
            drawn += part.startswith("<figure")
            progress(min(drawn / max(pictures, 1), 1))
    if len(sizes) > 1:
        parts += _calibration(study, sizes)
    return page.document(title, parts).encode()


def _event(
    study: Study, size: EventSize, name: str, tensor: EventTensor | None, studies: Mapping[str, Study]
) -> Iterator[str]:
    yield page.text("h2", name)
    yield page.text("p", page.settings_text(study.events[size.event], ["time", "latitude", "longitude", "depth_km"]))
    of_location, of_tensor = (studies.get(kind, study) for kind in ("location", "tensor"))
    located = locate_event(of_location, size.event) if size.event in of_location.locations else None
    if located and located.arrivals:
        yield from location_section(of_location, located)
    if size.rows:
        yield from (page.text("p", sentence) for sentence in tables.answer(size))
        yield page.table(tables.summary_listing(size.summaries))
        for summary in size.summaries:
            if summary.caveats and not summary.phase:
                yield page.text("p", f"{summary.name}: {' '.join(summary.caveats)}")
    for scale, title in SCALE_NAMES.items():
        if rows := [row for row in size.rows if row.scale == scale]:
            yield page.text("h3", title)
            yield page.table(tables.station_listing(rows, scale), [row.included for row in rows])
    if tensor:
        yield from tensor_section(of_tensor, tensor)
    elif waves := [wave for row in size.rows for wave in row.waves]:
        yield page.text("h3", "The wave train")
        yield page.figure(figures.waves_figure(waves), figures.WAVES_CAPTION)
        yield page.text("p", f"{page.settings_text(study.tensor_settings(size.event).windows)}.")
    if results := study.results_of(size.event):
        yield page.text("h3", "Kept and published results")
        preferred = [result.name for result in results.values() if result.preferred]
        said = f" Preferred: {', '.join(preferred)}." if preferred else ""
        yield page.text("p", f"The differences are from {results[reference_of(results)].name}.{said}")
        yield page.table(result_listing(study, size.event))
    used = study.changed(locations=of_location.locations, tensors=of_tensor.tensors)
    paragraph, references = methods(used, size, located, tensor)
    yield from (page.text("h3", "Methods"), page.text("p", paragraph))
    yield "<ul>" + "".join(page.text("li", reference) for reference in references) + "</ul>"
    if size.groups:
        yield page.text("h3", "The records")
        yield from _records(study, size.event)
        yield page.text("h3", "Spectra and amplitudes")
        yield from _joint_spectra(study, size)
        yield from _figures(size)
        yield page.text("h3", "Settings")
        yield from _settings(study, size.event)


def _records(study: Study, event: str) -> Iterator[str]:
    if (section := record_section(study, event)).rows:
        caption = f"The record section, with predicted arrivals and picks (▼). {page.settings_text(section.settings)}."
        yield page.figure(record_figures.section_figure(section), " ".join([caption, *section.notes]))
    for key, record in study.records.items():
        if record.event == event and record.traced and (sheet := study.sheet_of(record)):
            name = f"{station_name(record.station, study.stations[record.station])} {record_name(key, study)}"
            try:
                picture = record_figures.scan_figure(sheet, record)
            except InputError as error:
                yield page.text("p", f"{name}: its scan cannot be shown. {error}")
            else:
                yield page.figure(picture, f"{name} on {sheet.path.name}, with its curve and time marks.", "jpeg")


def _joint_spectra(study: Study, size: EventSize) -> Iterator[str]:
    for phase in PHASES:
        spectra = event_spectra(size, phase, study.magnitude_settings(size.event))
        if len(spectra.sources) > 1 and (fit := spectra.fit()):
            how = (
                "the corner that was picked"
                if phase in spectra.magnitude_settings.event_corners_hz
                else "their joint fit"
            )
            results = "; ".join(
                f"{name}: {value}" + (f" ({span})" if span else "") for name, value, span in spectra.listing(fit).rows
            )
            caption = (
                f"The {phase} spectra corrected to the source, with {how} and lines of equal stress drop. {results}."
            )
            yield page.figure(figures.source_spectra_figure(spectra, fit), caption)


def _figures(size: EventSize) -> Iterator[str]:
    for group in size.groups:
        for phase, result in group.phases.items():
            if result.spectrum:
                spans = [(name, group.windows[name]) for name in (phase, "noise") if name in group.windows]
                caption = [f"{group.site.name} {group.components}, {phase}."]
                caption += [
                    f"{name.capitalize()} window {format_utc(a)} to {format_utc(b)[11:]}." for name, (a, b) in spans
                ]
                if source := result.source:
                    caption.append("Band {:.3g} to {:.3g} Hz.".format(*source.band_hz))
                    caption += [f"Fall-off {source.falloff.value:g}.", *source.assumptions]
                    caption += [f"t* = {source.t_star_s.value:.3g} s."] if source.t_star_s else []
                yield page.figure(figures.spectrum_figure(result.spectrum, source), " ".join(caption))
    for amplitude in size.amplitudes:
        if measured := amplitude.measured:
            when = format_utc(amplitude.record.time(measured.times_s[0]))
            how = ", picked by hand" if amplitude.manual else ""
            caption = [f"{amplitude.site.name} {amplitude.record.name}, {STANDARDS[amplitude.measure].name}:"]
            caption.append(f"{measured.amplitude_um:.3g} µm, {measured.period_s:.3g} s, at {when}{how}.")
            yield page.figure(figures.amplitude_figure(amplitude), " ".join(caption))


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
            yield page.figure(figures.calibration_figure(calibration), tables.describe_calibration(calibration))
            yield page.table(tables.correction_listing(calibration))
