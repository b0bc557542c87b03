import re
import shutil

import obspy

from support.data import ROOT


def test_the_python_examples_run(demo, tmp_path, monkeypatch):
    shutil.copy(demo.study.sheets["sheet-1"].path, tmp_path)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text("utf-8"), re.S)), {})
    assert obspy.read("demo.sac")[0].data.max() > 10


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
