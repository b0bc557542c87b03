import json
from pathlib import Path

import pytest

from smoketrace.cli.source_options import assigned
from support.data import shared
from support.outputs import COMMANDS, json_keys, set_names, write_inputs

RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*-outputs.json"))]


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
            assert assigned([f"{name}=1" for name in names]).keys() - now == set()
