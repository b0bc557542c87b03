import importlib
import pkgutil
import re
import shutil

import obspy
import pytest

import seismo_core
from support.codes import notice_codes
from support.data import ROOT, shared

API = (ROOT / "docs/python.md").read_text("utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```", API, re.S)


def test_the_examples_on_a_scan_run(demo, tmp_path, monkeypatch):
    shutil.copy(demo.study.sheets["sheet-1"].path, tmp_path)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(EXAMPLES[:3]), {})
    assert obspy.read("demo.sac")[0].data.max() > 10


def test_the_examples_on_bulletins_and_catalogues_run(tmp_path, monkeypatch):
    for name, source in {
        "bulletin.csv": "bulletins/1963-09-18T1658.csv",
        "bulletin.isf": "bulletins/1967-caucasus.isf",
        "polarities.csv": "northridge-polarities/polarities.csv",
        "mechanisms.csv": "bohemia-stress/mechanisms.csv",
        "catalogue.csv": "swiss-catalogue/catalogue.csv",
    }.items():
        shutil.copy(shared(f"data/{source}"), tmp_path / name)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(EXAMPLES[3:]), found := {})
    assert found["location"].position == pytest.approx((40.78, 29.18), abs=0.1)
    assert "<h3>Location</h3>" in (tmp_path / "report.html").read_text("utf-8")
    assert (len(found["planes"]), found["completeness"].mc) == (24, 1.4)


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(seismo_core.__path__) if module.ispkg])
def test_the_promised_names_are_the_public_ones(name):
    package = importlib.import_module(f"seismo_core.{name}")
    row = next((line.split("|", 2)[2] for line in API.splitlines() if line.startswith(f"| `{name}` |")), "")
    listed = dict(re.findall(r"`(\w+)`(?: \((.*?)\))?", row))
    assert set(listed) == set(getattr(package, "__all__", ()))
    for owner, members in listed.items():
        kind = getattr(package, owner)
        for member in filter(None, members.split(", ")):
            assert hasattr(kind, member) or member in kind.__annotations__, f"{owner}.{member}"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for target, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target if target else page).read_text("utf-8"))
            anchors = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors, f"{page.name}: {target}#{anchor}"


def test_every_code_of_a_notice_has_one_entry_in_the_manual():
    entries = re.findall(r"(?m)^### ([a-z0-9-]+)$", (ROOT / "docs/notices.md").read_text("utf-8"))
    assert sorted(entries) == list(notice_codes())
