import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from seismo_core.formats import read_mechanisms
from seismo_core.study import load_study, save_study
from support.data import shared
from support.faults import kagan, with_first_motions
from support.local_network import local_event
from support.user import CONTROL, on_plot


def test_flipping_and_dropping_stations_and_on_to_the_stress(user, tmp_path):
    user.drop(shared("data/northridge-polarities/polarities.csv"))
    tab = user.tab
    assert tab.title == "Mechanisms" and len(tab.events.listing.rows) == 24
    user.click_row(tab.events, 3)
    assert user.document.event_key == tab.result.event == "event-4"
    apart = np.sort(np.linalg.norm(tab.net.places[:, None] - tab.net.places, axis=2), axis=1)[:, 1]
    index = int(np.argmax(apart * ~tab.result.solution.preferred.wrong))
    name, before = list(tab.result.polarities.items())[index]
    for modifiers in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier):
        user.click_on(tab.net.viewport(), on_plot(tab.net, *tab.net.places[index]), modifiers)
        user.wait()
    assert (tab.result.polarities[name].up, tab.result.polarities[name].weight) == (not before.up, 0)
    user.key(Qt.Key.Key_Z, CONTROL)
    assert "Flipped" in tab.stations.listing.rows[index][-1] and tab.result.polarities[name].weight
    user.fill(tab.settings, method="Best fit (FPFIT)")
    user.press("Korkusuz's filters")
    assert "misfits" in " ".join(row[-1] for row in tab.events.listing.rows)
    user.press("Export…")
    user.name_file(tmp_path / "m.csv")
    assert 4 < len(read_mechanisms(tmp_path / "m.csv")) == sum(bool(result.solution) for result in tab.results) < 24
    tab = user.go("Stress")
    user.fill(tab.settings, method="Gephart and Forsyth", step_deg=12)
    user.fill(tab.settings, method="Horiuchi, polarities")
    assert "too few" in tab.status.text and tab.result.solution.settings.method == "horiuchi"
    save_study(user.document.study, tmp_path / "a.smoketrace")
    assert load_study(tmp_path / "a.smoketrace") == user.document.study


def test_first_motions_come_from_the_locate_tab(user):
    assert "Open first motions" in user.go("Mechanisms").status.text
    user.go("Locate")
    QApplication.clipboard().setText(with_first_motions(*local_event(1, stations=40), (262, 37, -132)))
    user.press("Paste")
    assert kagan(user.go("Mechanisms").result.solution.preferred.plane, (262, 37, -132)) < 25


def test_drawing_a_cluster(user, tmp_path):
    folder = shared("data/mechanisms")
    user.drop(folder / "ganos.csv", folder / "yalova.csv")
    tab, ganos = user.tab, read_mechanisms(folder / "ganos.csv")
    assert tab.title == "Stress"

    def draw(plot, corners):
        user.press("Draw a cluster")
        for corner in (*corners, corners[0]):
            user.click_on(plot.viewport(), on_plot(plot, *corner))
        user.wait()

    draw(tab.map, [(27.28, 40.5), (28, 40.5), (28, 40.95), (27.28, 40.95)])
    assert len(tab.result.taken) == len(ganos) and abs(tab.result.solution.stress.axes[0].azimuth - 305) < 3
    (left, right), (top, _) = tab.section.viewRange()
    draw(tab.section, [(left + 2, top + 0.5), (right - 2, top + 0.5), (right - 2, 9.55), (left + 2, 9.55)])
    assert abs(len(tab.result.taken) - sum(gano.depth_km < 9.55 for gano in ganos)) <= 2
    user.press("Export…")
    user.name_file(tmp_path / "s.meca")
    assert len(np.loadtxt(tmp_path / "s.meca", usecols=0)) == len(tab.result.taken)
    assert [cluster.name for cluster in tab.result.clusters] == ["Cluster 1", "yalova"]
    user.choose(tab.cluster, "All mechanisms together")
    user.go("Faults", tab.views)
    user.tick(tab.faults, 0)
    assert tab.result.taken == tuple(range(1, len(tab.result.candidates)))
