"""Figures for print: vectors, sizes, labels and users' text."""

import itertools
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from obspy.geodetics import gps2dist_azimuth

from seismo_core.basics import InputError
from seismo_core.faults import MomentTensor, Plane
from seismo_core.figures import Network, figure_numbers, plot_map, plot_mechanisms, save_figure
from seismo_core.figures.balls import compression
from seismo_core.figures.saving import encode_figure
from seismo_core.figures.style import styled
from seismo_core.formats.tables.latex import encode_latex
from seismo_core.study import invert_event, size_event
from seismo_core.study.reports.event_drawings import event_figures
from support.events import archive_study

AWKWARD = ["$x_1$", "_İSTğı", "Αθήνα", "a<b&c"]


def texts_of(figure):
    """Those that are printed, with their boxes in pixels."""
    renderer, drawn = FigureCanvasAgg(figure).get_renderer(), []
    for text in figure.findobj(Text):
        text.draw = lambda renderer, text=text: drawn.append(text)
    with styled():
        figure.canvas.draw()
        for text in figure.findobj(Text):
            text.__dict__.pop("draw", None)
        shown = [text for text in dict.fromkeys(drawn) if text.get_visible() and text.get_text().strip()]
        return [(text, text.get_window_extent(renderer)) for text in shown]


def faults_of(figure):
    texts, frame = texts_of(figure), figure.bbox.padded(1)
    return [
        *(f"{text} is cut off" for text, box in texts if frame.count_contains(box.corners()) < 4),
        *(f"{text} is {text.get_size()} pt" for text, _ in texts if not 7 <= text.get_size() <= 9),
        *(
            f"{one} covers {other}"
            for (one, box), (other, other_box) in itertools.combinations(texts, 2)
            if box.padded(-1).overlaps(other_box.padded(-1))
        ),
    ]


def network(count, epicentre, reach_deg, seed=0):
    """Half of the stations stand close together."""
    rng = np.random.default_rng(seed)
    offsets = rng.uniform(-1, 1, (count, 2)) * reach_deg * [0.5, 1]
    offsets[::2] = offsets[0] + offsets[::2] / 12
    places = [(north, (east + 180) % 360 - 180) for north, east in offsets + epicentre]
    return Network(epicentre, {f"ST{number}": place for number, place in enumerate(places)})


@pytest.mark.parametrize("count", [2, 6, 30])
@pytest.mark.parametrize("epicentre", [(40.7, 27.5), (-18.0, 179.5)])
@pytest.mark.parametrize("reach_deg", [3, 80])
def test_every_station_is_named_and_no_name_covers_another(count, epicentre, reach_deg):
    stations = network(count, epicentre, reach_deg)
    figure = plot_map(stations)
    assert set(stations.stations) <= {text.get_text() for text, _ in texts_of(figure)}
    assert faults_of(figure) == []


def test_a_far_station_stands_at_its_true_distance_and_azimuth():
    figure = plot_map(Network((-18.0, 179.5), {"PAS": (34.15, -118.17)}))
    ((east, north),) = next(line for line in figure.axes[0].lines if line.get_marker() == "^").get_xydata()
    metres, azimuth, _ = gps2dist_azimuth(-18.0, 179.5, 34.15, -118.17)
    assert np.hypot(east, north) == pytest.approx(metres / 111_195, abs=0.3)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(azimuth, abs=0.3)


@pytest.mark.parametrize(
    ("plane", "shaded", "white"),
    [("0/90/0", (0.5, 0.5), (-0.5, 0.5)), ("0/45/90", (0, 0), (0.95, 0)), ("90/45/-90", (0.1, 0.9), (0, 0))],
)
def test_a_ball_is_shaded_around_its_t_axis(plane, shaded, white):
    path = compression(MomentTensor.of_plane(Plane.parse(plane)))
    assert path.contains_point(shaded) and not path.contains_point(white)


def test_users_text_prints_as_typed(tmp_path):
    tensor = MomentTensor.of_plane(Plane(10, 50, 80))
    stations = {name: (40.0 + number, 29.0) for number, name in enumerate(AWKWARD)}
    for figure in (plot_map(Network(None, stations)), plot_mechanisms(dict.fromkeys(AWKWARD, tensor))):
        save_figure(figure, tmp_path / "a.svg")
        printed = ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}text")
        assert set(AWKWARD) <= {"".join(text.itertext()) for text in printed}


def test_a_figure_draws_in_the_users_own_axes():
    figure = Figure()
    ax = figure.subplots(1, 2)[1]
    assert plot_map(network(6, (40.7, 27.5), 3), ax) is figure
    assert ax.lines and not figure.axes[0].lines


def test_sizes_and_kinds_that_cannot_be_made_are_refused(tmp_path):
    with pytest.raises(InputError, match="60 to 500 mm"):
        plot_map(network(2, (40, 27), 3), width_mm=20)
    with pytest.raises(InputError, match="PDF, SVG or PNG"):
        save_figure(Figure(), tmp_path / "a.bmp")
    with pytest.raises(InputError, match="100 million pixels"):
        save_figure(plot_map(network(2, (40, 27), 3), width_mm=500), tmp_path / "a.png", 1200)


def test_every_figure_of_an_event_is_fit_to_print(tmp_path):
    study = archive_study("masbate2020", tmp_path, 1, depth_km=10)
    drawings = event_figures(study, "event-1", size_event(study, "event-1"), tensor=invert_event(study, "event-1"))
    of_kinds = {drawing.kind: drawing for drawing in drawings}
    assert {"map", "section", "responses", "spectrum", "spectra", "magnitudes", "fits", "mechanism", "depth"} <= set(
        of_kinds
    )
    for kind, drawing in of_kinds.items():
        pdf = encode_figure(drawing.figure, "pdf")
        assert b"/Subtype /Image" not in pdf and b"/Type3" not in pdf, kind
        points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
        assert points / 72 * 25.4 == pytest.approx(drawing.width_mm)
        assert faults_of(drawing.figure) == [], kind
        assert len(figure_numbers(drawing.figure)) > 1 and drawing.caption.endswith("."), kind
    heading, *rows = figure_numbers(of_kinds["map"].figure)
    listed = {row[heading.index("name")]: row[heading.index("latitude")] for row in rows if row[0] == "station"}
    assert listed == {station.code: station.latitude for station in study.stations.values()}


def test_a_latex_table_keeps_users_text_as_text():
    text = encode_latex(["Station", "Mw"], [["A_1 & $x% \\input", 6.5]], "50 % of #1").decode()
    assert r"A\_1 \& \$x\% \textbackslash{}input" in text
    assert "% 50 % of #1\n" in text
