"""The manual's worked reassessment gives what its page says."""

import re

import obspy
import pytest
from PySide6.QtCore import QEvent

from seismo_core.synthetic import network
from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from support.data import ROOT
from support.user import on_plot

PAGE = (ROOT / "docs/reassessment.md").read_text("utf-8")


def stated(name):
    return re.search(rf"^\| {re.escape(name)} \| (.*?) \|", PAGE, re.M)[1]


def test_the_worked_reassessment(user, demo, tmp_path):
    study, event = network.add_network_event(demo.study, tmp_path)
    user.document.replace(study, None)
    user.document.select_event(event)
    assert len(user.go("Section").plot.section.rows) == 5 and not user.tab.status.text

    user.go("Locate")
    for step in ("See them", "Fix all", "Fix at 10 km", "Accept the origin"):
        user.press(step)
    position = user.document.study.events[event].position
    assert position == pytest.approx((float(stated("Latitude")), float(stated("Longitude"))), abs=0.01)

    tab = user.go("Tensor")
    assert "do not resolve" in tab.status.text and "SYN3 NE: It looks reversed" in tab.status.text
    first = tab.solution.best.tensor
    key = next(key for key, record in study.records.items() if study.stations[record.station].code == "SYN3")
    corner = tab.fits.corner(key)
    user.mouse(
        QEvent.Type.MouseButtonDblClick, tab.fits.viewport(), on_plot(tab.fits, corner.x() + 0.5, corner.y() - 0.5)
    )
    user.wait()
    best = tab.solution.best
    assert "do not resolve" not in tab.status.text
    assert kagan_angle_deg(best.tensor, first) == pytest.approx(20, abs=5)
    assert kagan_angle_deg(best.tensor, MomentTensor.of_plane(Plane.parse(stated("Strike/dip/rake")))) < 3
    assert best.mw == pytest.approx(float(stated("Mw of the tensor")), abs=0.02)
    assert best.depth_km == float(stated("The tensor's depth (km)"))

    card = user.go("Magnitude").headline.cards[0]
    shown = [float(number) for number in re.findall(r"\d\.\d+", f"{card.value.text()} {card.detail.text()}")]
    expected = [stated("Mw of the wave train"), *stated("Its 90 % interval").split(" to ")]
    assert shown == pytest.approx([float(number) for number in expected], abs=0.03)

    user.from_menu("File", "Export the event…")
    user.name_file(folder := tmp_path / "out")
    assert len(obspy.read(str(folder / "*.sac"))) == 5
    assert "<h3>Methods</h3>" in (folder / "report.html").read_text("utf-8")
