import json
from pathlib import Path

import pytest

from seismo_core.catalogue import CompletenessSettings, MapSettings
from seismo_core.crust import FitSettings, TimesSettings
from seismo_core.mechanisms import MechanismSettings
from seismo_core.parameters import released_names
from seismo_core.spectra import Fitting, Medium, Processing
from seismo_core.tensor import TensorSettings
from smoketrace.cli.source_options import assigned
from support.data import shared
from support.outputs import COMMANDS, json_keys, set_names, write_inputs

RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*-outputs.json"))]
RENAMED = [
    model()
    for model in (
        Processing,
        Fitting,
        Medium,
        TensorSettings,
        MechanismSettings,
        CompletenessSettings,
        MapSettings,
        FitSettings,
        TimesSettings,
    )
]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_released_json_key_is_still_written(name, tmp_path):
    write_inputs(tmp_path)
    released = {key for release in RELEASES for key in release["keys"].get(name, ())}
    assert released and released - set(json_keys(name, tmp_path, shared("data"))) == set()


def test_every_released_setting_can_still_be_set():
    offered = set_names()
    for release in RELEASES:
        for commands, names in release["set"].items():
            now = {name for heading, listed in offered.items() if heading.startswith(commands) for name in listed}
            assert assigned([f"{name}=1" for name in names], *RENAMED).keys() - now == set()


@pytest.mark.parametrize("settings", RENAMED, ids=lambda settings: type(settings).__name__)
def test_a_renamed_setting_answers_to_its_released_name(settings):
    model = type(settings)
    assert released_names(model)
    for old, new in released_names(model).items():
        value = False if new == "regularized" else 1 if "share" in new or "range" in new else 10
        changed = settings.changed(**{old: value})
        assert changed == model(**{old: value}) == model(**{new: value}) != settings
        assert getattr(changed, old) == value == changed.model_dump(by_alias=True)[old]
