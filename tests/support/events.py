"""Archives of old records made from real earthquakes, as the reference data's `score_events.py` makes them."""

import json
import sys
from functools import cache

from seismo_core.formats import FileChoices
from seismo_core.tensor import MomentTensor, Plane
from smoketrace.cli.run import Run
from smoketrace.cli.studies import study_from
from support.data import shared, tool

EVERY_EVENT = (
    "biak1996",
    "gibbs2015",
    "gulf2006",
    "halmahera2003",
    "hojedk2017",
    "illapel2015",
    "kaikoura2016",
    "masbate2020",
    "okhotsk2013",
    "salvador2012",
    "samos2020",
    "sumatra2004",
    "virginia2011",
)
EVENTS = ("gibbs2015", "hojedk2017", "kaikoura2016", "masbate2020", "salvador2012", "samos2020", "virginia2011")


@cache
def catalogued(name):
    return json.loads(shared(f"data/events/{name}/event.json").read_text())


def true_tensor(name):
    return MomentTensor.of_plane(Plane(*(catalogued(name)[key] for key in ("strike", "dip", "rake"))))


def longest_valid_period_s(name):
    """The longest period that an earthquake's ground motion holds, if that limits the fit."""
    lowest_hz = catalogued(name).get("valid_band_hz", [0])[0]
    return round(1 / lowest_hz) if lowest_hz > 0.012 else None


def origin(name, depth_km=None):
    facts = catalogued(name)
    parts = (facts["origin_time"].rstrip("Z"), facts["latitude"], facts["longitude"], depth_km)
    return ",".join(str(part) for part in parts if part is not None)


def write_archive(name, folder, draw=0, seed=1, reverse=False):
    """The files, and the instrument. Even draws are of a Wiechert and odd ones of a Galitzin."""
    *paths, _, instrument = tool("score_events").write_archive(
        shared(f"data/events/{name}"), draw, seed, reverse, folder
    )
    return paths, instrument


def paper_writer():
    """The function with which `score_paper.py` writes an archive that has all the faults of real paper."""
    sys.modules["score_events"] = tool("score_events")  # score_paper.py imports it
    paper = tool("score_paper")
    return paper.archive_writer(paper.FAULTS)


def archive_study(name, folder, draw=0, seed=1, reverse=False, depth_km=None):
    paths, instrument = write_archive(name, folder, draw, seed, reverse)
    return study_from(Run(FileChoices()), paths, None, origin(name, depth_km), instrument)
