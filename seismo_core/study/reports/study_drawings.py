"""The figures of many events, with their captions: first motions, stress, the crust and catalogues."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from seismo_core import figures
from seismo_core.catalogue import Completeness, McMap
from seismo_core.earth import VelocityModel
from seismo_core.figures import sequences
from seismo_core.figures.modern import MAX_PAIRS, plot_comparison
from seismo_core.figures.regional_maps import plot_seismicity, plot_stress_map
from seismo_core.figures.style import TWO_COLUMNS_MM
from seismo_core.magnitudes import SCALES, Calibration
from seismo_core.magnitudes.relative import RelativeMw
from seismo_core.mechanisms import Focal
from seismo_core.stress import StressSolution
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.sequence import band_of, history_of, length_km, section_of
from seismo_core.study.magnitudes.comparison import headline
from seismo_core.study.magnitudes.tables import describe_calibration
from seismo_core.study.mechanisms.run import EventMechanism
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.reports.event_drawings import COASTS
from seismo_core.study.stress.run import Cluster, stress_places
from seismo_core.words import counted, joined

_MAX_DOTS = 20_000
"""The largest number of dots in a figure. A figure with more is slow to open."""


def calibration_drawing(calibration: Calibration, scale: str) -> Drawing:
    name = SCALES[scale].name
    caption = (
        f"{name}: each station's residual against distance, and each event's mean against Mw. "
        f"{describe_calibration(calibration)}"
    )
    return Drawing(
        "calibration",
        f"Calibration of {name}",
        caption,
        partial(figures.plot_calibration, calibration),
        TWO_COLUMNS_MM,
        name,
    )


def comparison_drawing(result: RelativeMw) -> Drawing:
    caption = (
        "Left: each old record, and the modern one as the old instrument would have written it, shifted and multiplied "
        "by their ratio (×). r is their correlation. Right: the ratios against period, with dots at the periods that "
        f"are used. {headline(result)}."
    )
    caption += (
        f" Only {MAX_PAIRS} pairs are drawn." if sum(bool(pair.match) for pair in result.pairs) > MAX_PAIRS else ""
    )
    return Drawing("modern", "Against a modern earthquake", caption, partial(plot_comparison, result), TWO_COLUMNS_MM)


def first_motion_drawings(result: EventMechanism) -> list[Drawing]:
    if (solution := result.solution) is None:
        return []
    caption = (
        "First motions on the lower hemisphere, in equal area. Filled circles are up, and open ones are down. The "
        "preferred "
        f"mechanism, {solution.preferred.plane}, has quality {solution.preferred.quality}."
    )
    caption += " Dashed planes are other mechanisms that fit." if len(solution.families) > 1 else ""
    return [
        Drawing(
            "first-motions",
            "First motions",
            caption,
            partial(figures.plot_first_motions, solution, polarities=result.polarities),
        )
    ]


def stress_drawings(
    solution: StressSolution | None, focals: Sequence[Focal], clusters: Sequence[Cluster] = ()
) -> list[Drawing]:
    drawings = []
    if solution:
        caption = (
            f"The principal stresses from {counted(len(solution.misfits), 'event')}, on the lower hemisphere in "
            "equal area, each "
            "with its azimuth/plunge. Dots are the bootstrap's axes, and the outlines hold "
            f"{solution.settings.confidence_percent:g} % "
            f"of them. The bars mark SHmax, {solution.stress.shmax_deg:.0f}°. R is the shape ratio."
        )
        drawings.append(Drawing("stress", "Stress axes", caption, partial(figures.plot_stress, solution)))
    if places := stress_places(clusters):
        caption = (
            "The stress of each cluster, at its centre. The arrows are σ1 and σ3 seen from above, so a steeper axis is "
            f"shorter, and one steeper than 72° is not drawn. R is the shape ratio. {COASTS}"
        )
        drawings.append(
            Drawing("stress-map", "Map of the stress", caption, partial(plot_stress_map, places), TWO_COLUMNS_MM)
        )
    if any(focal.latitude is not None for focal in focals):
        caption = f"The mechanisms at their epicentres. Grey ones are not used. {COASTS}"
        drawings.append(
            Drawing("mechanism-map", "Map of the mechanisms", caption, partial(figures.plot_mechanism_map, focals))
        )
    return drawings


def crust_drawing(models: Mapping[str, VelocityModel]) -> Drawing:
    return Drawing(
        "crust",
        "Crustal profiles",
        "The S velocity (left) and the P velocity (right) against depth.",
        partial(figures.plot_crust, models),
    )


def seismicity_drawing(gathered: Gathered) -> Drawing:
    rows = np.column_stack([gathered.catalogue.latitudes, gathered.catalogue.longitudes, gathered.magnitudes])
    rows = rows[gathered.chosen & np.isfinite(rows[:, :2]).all(axis=1)]
    largest = rows[np.argsort(-rows[:, 2], kind="stable")[:_MAX_DOTS]]
    which = f"the {_MAX_DOTS} largest of " if len(largest) < len(rows) else ""
    caption = f"The epicentres of {which}{counted(len(rows), 'event')}. A larger dot is a larger magnitude. {COASTS}"
    bands = {profile.name: band_of(profile) for profile in gathered.catalogue_settings.profiles}
    caption += " Boxes are the bands of the depth sections." if bands else ""
    return Drawing("epicentres", "Map of the events", caption, partial(plot_seismicity, largest, bands=bands))


def sequence_drawings(gathered: Gathered) -> list[Drawing]:
    of_depths = "".join(f" {note.text}" for note in gathered.catalogue.warnings if note.code == "depth-unresolved")
    drawings = []
    if profiles := gathered.catalogue_settings.profiles:
        sections = {each.name: (length_km(each), section_of(gathered, each)[:_MAX_DOTS]) for each in profiles}
        widths = joined([f"{each.name} is {each.width_km:g} km wide" for each in profiles])
        caption = f"Hypocentres along the profiles. The band of {widths}. A larger dot is a larger magnitude."
        draw = partial(sequences.plot_depth_sections, sections)
        drawings.append(Drawing("depth-section", "Depth sections", caption + of_depths, draw, TWO_COLUMNS_MM))
    if history := history_of(gathered):
        shown = np.sort(np.argsort(-history.magnitudes, kind="stable")[:_MAX_DOTS])
        shown = shown[np.argsort(history.times[shown], kind="stable")]
        which = f"the {_MAX_DOTS} largest events" if len(shown) < len(history.times) else "the events"
        bars = (history.edges, history.counts, history.bar)
        draw = partial(sequences.plot_history, history.times[shown], history.magnitudes[shown], bars, history.label)
        caption = (
            f"The magnitudes of {which} against time (left), and the number of events in each {history.bar} (right)."
        )
        drawings.append(Drawing("history", "The sequence in time", caption, draw, TWO_COLUMNS_MM))
        if np.isfinite(history.errors_km).any():
            caption = f"The errors of {which}, in the order of time, at the catalogue's own confidence level."
            draw = partial(sequences.plot_errors, history.errors_km[shown])
            drawings.append(Drawing("errors", "Errors of the locations", caption + of_depths, draw, TWO_COLUMNS_MM))
    return drawings


def completeness_drawing(found: Completeness) -> Drawing:
    caption = "The number of events in each bin of magnitude, and at or above it."
    if found.law_points() is not None:
        caption += (
            f" The line is the Gutenberg-Richter law for the {found.count} events at or above Mc (dotted). The "
            "error of b is one standard deviation."
        )
        caption += " b is Weichert's estimate, from each period above its own Mc." if found.joint_b else ""
    return Drawing(
        "frequency-magnitude", "Frequency and magnitude", caption, partial(figures.plot_frequency_magnitude, found)
    )


def mc_map_drawings(found: McMap) -> list[Drawing]:
    return [
        Drawing(
            kind,
            f"Map of {name}",
            f"{words} at each node of the grid. Nodes without an estimate are blank. {COASTS}",
            partial(figures.plot_mc_map, found, b_value=kind == "b-map"),
        )
        for kind, name, words in (("mc-map", "Mc", "The magnitude of completeness"), ("b-map", "b", "The b-value"))
    ]
