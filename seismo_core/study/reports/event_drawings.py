"""All the figures of one event, with their captions. None is drawn until it is asked for."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from seismo_core import figures
from seismo_core.basics import InputError
from seismo_core.figures.fits import page_count
from seismo_core.figures.maps import MAX_PATHS
from seismo_core.magnitudes.event import EventSize
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.section.settings import SectionSettings
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name, station_name
from seismo_core.study.listing import or_more
from seismo_core.study.location.run import EventLocation
from seismo_core.study.records.sites import remembered_recording
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.reports.size_drawings import WIDE, magnitude_figures, spectrum_figures
from seismo_core.study.reports.traced_scan import traced_scan
from seismo_core.study.section.run import record_section
from seismo_core.tensor import Solution
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.words import counted, joined

COASTS = "Coastlines are from Natural Earth."
_CROWDED = 20
"""A map with more stations needs two columns for their names."""
_KEY_LETTERS = 24
"""A legend entry with more letters than this is wrapped onto several lines."""


def event_figures(
    study: Study,
    event: str,
    size: EventSize | None = None,
    located: EventLocation | None = None,
    tensor: EventTensor | None = None,
    memo: Memo | None = None,
) -> list[Drawing]:
    """List the figures of an event's records and of the given results.

    The results are those of `size_event`, `locate_event` and `invert_event`. Each entry has a `name`, a `caption`, and
    a `figure` that is drawn when it is first used.
    """
    memo = memo or Memo()
    drawings = [*_maps(study, event, located), *_records(study, event, memo)]
    if size:
        drawings += [*spectrum_figures(study, size), *magnitude_figures(size)]
    solution = tensor.solution if tensor else None
    if tensor and solution:
        drawings += _tensor(solution, tensor.warnings)
    if waves := solution or (size and [wave for row in size.rows for wave in row.waves]):
        drawings += _fits(waves)
    return [*drawings, *_mechanisms(study, event, solution)]


def _maps(study: Study, event: str, located: EventLocation | None) -> Iterator[Drawing]:
    facts, settings = study.events[event], study.location_settings(event)
    location = located.location if located else None
    recording = {
        station_name(key, study.stations[key]): study.stations[key].position for key in study.stations_of(event)
    }
    read = {
        arrival.title: arrival.position
        for arrival in (located.arrivals if located else settings.arrivals)
        if arrival.used
    }
    epicentre = facts.position or (location.position if location else None)
    stations = {name: place for name, place in recording.items() if place}
    read = {name: place for name, place in read.items() if place and place not in stations.values()}
    for of, places in (("", stations or read), ("readings", {**stations, **read} if stations and read else {})):
        if shown := {name: place for name, place in places.items() if place}:
            star = " and the epicentre (star)" if epicentre else ""
            star += ", with the paths between them" if epicentre and len(shown) <= MAX_PATHS else ""
            what = "recorded" if stations and not of else "recorded or reported"
            caption = f"The {counted(len(shown), 'station')} (triangles) that {what} the earthquake,{star}. {COASTS}"
            plot = partial(figures.plot_map, figures.Network(epicentre, shown))
            yield Drawing(
                "map",
                f"Map of the stations {of and 'with readings'}".strip(),
                caption,
                plot,
                of=of,
                **WIDE if len(shown) > _CROWDED else {},
            )
    others = {other.name or "Other": other.position for other in settings.others if other.position}
    others |= {
        result.name: result.figures.position for result in study.results_of(event).values() if result.figures.position
    }
    if location or others:
        others |= {"Origin in use": facts.position} if facts.position and not (location and settings.accepted) else {}
        said = []
        if location:
            said.append(
                f"Our epicentre (star), with its {location.settings.confidence_percent:g} % ellipse and the "
                "bootstrap's epicentres (dots)."
            )
        said += ["Diamonds are other solutions."] if others else []
        plot = partial(figures.plot_epicentres, figures.Epicentres(location, others))
        yield Drawing("epicentres", "Epicentres", " ".join([*said, COASTS]), plot)
    if location:
        count = int((location.weights > 0).sum())
        caption = (
            f"Residuals of the {count} arrival times that were used, against distance and azimuth. Their rms is "
            f"{location.rms_s:.2f} s."
        )
        yield Drawing(
            "residuals", "Residuals of the location", caption, partial(figures.plot_residuals, location), **WIDE
        )


def _records(study: Study, event: str, memo: Memo) -> Iterator[Drawing]:
    keys = [key for key, record in study.records.items() if record.event == event and record.has_samples]

    def section(width_mm: float) -> Figure:
        return figures.plot_section(record_section(study, event, memo=memo), width_mm=width_mm)

    def scan(key: str, width_mm: float) -> Figure:
        record = study.records[key]
        return figures.plot_scan(traced_scan(study.sheets[record.sheet or ""], record), width_mm=width_mm)

    def correction(key: str, width_mm: float) -> Figure:
        recording, cause = remembered_recording(study, key, memo)
        if not (recording and recording.correction):
            raise InputError(cause)
        return figures.plot_correction(recording.correction, width_mm=width_mm)

    if keys:
        caption = _section_caption(study.section)
        yield Drawing("section", "Record section", caption, section, **WIDE)
    sharing = defaultdict(list)
    for key in keys:
        if study.records[key].instrument.complete:
            sharing[study.records[key].instrument.response()].append(key)
    if sharing:
        instruments = {_whose(study, event, own): study.records[own[0]].instrument for own in sharing.values()}
        caption = "The response of each instrument to ground displacement."
        yield Drawing("responses", "Instrument responses", caption, partial(figures.plot_responses, instruments))
    for key in keys:
        if sheet := study.sheet_of(study.records[key]):
            name = full_name(key, study)
            about: dict[str, Any] = {"of": name, "keys": (key,), **WIDE}
            caption = (
                f"The record {name} on its scan, {sheet.path.name}, with the traced curve and the time marks (squares)."
            )
            yield Drawing("scan", f"Scan of {name}", caption, partial(scan, key), **about)
            caption = f"The largest waves of {name}, as the pen drew them (top) and after the corrections (bottom)."
            yield Drawing("correction", f"Correction of {name}", caption, partial(correction, key), **about)


def _section_caption(settings: SectionSettings) -> str:
    shown = {"recorded": "as recorded", "ground": "as ground displacement", "common": "through one common instrument"}
    scaled = {
        "distance": "The amplitudes are corrected for distance.",
        "own": "Each record has its own scale.",
        "same": "All records have the same scale.",
    }
    edges = (("above", settings.low_hz), ("below", settings.high_hz))
    band = joined([f"{side} {hz:g} Hz" for side, hz in edges if hz])
    return (
        f"The records {shown[settings.quantity]}, with the predicted arrivals (lines) and any picks (triangles). "
        f"{scaled[settings.scale]} Beside each record is its largest amplitude."
    ) + (f" The filter passes frequencies {band}." if band else "")


def _whose(study: Study, event: str, keys: list[str]) -> str:
    """Return a short name for some records. A station's name stands for its records if all of them are included."""
    every = {key: record.station for key, record in study.records.items() if record.event == event}
    whole = {station for station in every.values() if all(key in keys for key in every if every[key] == station)}
    names = list(
        dict.fromkeys(
            station_name(every[key], study.stations[every[key]]) if every[key] in whole else full_name(key, study)
            for key in keys
        )
    )
    if len(keys) == len(every) > 1:
        return "All records"
    return "\n".join(textwrap.wrap(", ".join(names), _KEY_LETTERS))


def _tensor(solution: Solution, warnings: Sequence[Notice]) -> Iterator[Drawing]:
    best = solution.best
    mw = or_more(solution.mw) if solution.mw_is_lower_bound else f"{best.mw:.2f}"
    said = [
        "The mechanism on the lower hemisphere, in equal area. Its planes are "
        f"{joined([str(plane) for plane in best.tensor.planes])} "
        f"(strike/dip/rake), and Mw is {mw}. With 90 % probability, the true mechanism is within "
        f"{solution.kagan_90_deg:.0f}°.",
        "The shade deepens where the chance of a compression passes 10, 30, 50, 70 and 90 %."
        if solution.posterior
        else "Compression is shaded.",
        "Thin lines are the planes without each station in turn." if solution.jackknife else "",
        f"The dashed planes are those of {solution.settings.published}." if solution.settings.published else "",
        "Triangles are the stations, at their azimuths.",
        "The data do not resolve this solution." if solution.unresolved else "",
        *(notice for notice in warnings if notice.code == "polarity-unknown"),
    ]
    yield Drawing("mechanism", "Mechanism", " ".join(filter(None, said)), partial(figures.plot_mechanism, solution))
    what = "The chance of each depth" if solution.posterior else "The variance reduction at each depth"
    band = (
        " The band is the range of depths that fit, with an allowance for errors of the crustal model."
        if solution.posterior
        else ""
    )
    caption = (
        f"{what}, with the mechanism there. The large ball is at the depth that is reported, {best.depth_km:g} "
        f"km.{band}"
    )
    caption += (
        " The balls are the best ones at each depth, so they may differ from the reported mechanism."
        if solution.posterior
        else ""
    )
    yield Drawing("depth", "Fit against depth", caption, partial(figures.plot_depth_fit, solution))
    if solution.posterior:
        caption = (
            "Mw and depth against the dip of the flatter plane, for sources that fit the records. Crosses are "
            "mechanisms over 45° "
            "from the best one. The depths are scattered a little, since only a few were tried."
        )
        yield Drawing(
            "trade-offs", "Trade-offs with the dip", caption, partial(figures.plot_trade_offs, solution), **WIDE
        )


def _fits(result: Any) -> Iterator[Drawing]:
    is_whole = isinstance(result, Solution) and not result.waves
    caption = (
        "Records (solid) and synthetics (dashed). Each pair has its own scale: above it is its largest amplitude, "
        "and below it "
        "its time after the origin. "
    )
    caption += (
        "VR is the variance reduction."
        if is_whole
        else "r is their correlation, where the shape is fitted, and × is the record's size over the synthetic's."
    )
    pages = page_count(result)
    for number in range(1, pages + 1):
        plot = partial(figures.plot_fits, result, page=number if pages > 1 else None)
        title = "Records and synthetics" + (f", {number} of {pages}" if pages > 1 else "")
        yield Drawing("fits", title, caption, plot, of=str(number) if number > 1 else "", **WIDE)


def _mechanisms(study: Study, event: str, solution: Solution | None) -> Iterator[Drawing]:
    tensors = {"This study": solution.best.tensor} if solution else {}
    results = sorted(study.results_of(event).values(), key=lambda result: result.kind == "published")
    for result in results:
        if (tensor := result.figures.tensor) and not (
            solution and result.figures.mechanism == str(solution.best.tensor.planes[0])
        ):
            tensors[result.name] = tensor
    if len(tensors) > bool(solution):
        caption = (
            "Mechanisms on the lower hemisphere, each with one of its planes as strike/dip/rake. Compression is shaded."
        )
        yield Drawing("mechanisms", "Mechanisms side by side", caption, partial(figures.plot_mechanisms, tensors))
