import dataclasses
import json
from pathlib import Path

import pytest

from support.surface import command_flags, former_names, public_things, python_names

RELEASES = sorted(path for path in Path(__file__).parent.glob("*.json") if not path.stem.endswith("-outputs"))


def positional(arguments):
    return [name.rstrip("=") for name in arguments if not name.startswith("*")]


def required(arguments):
    return {name.lstrip("*") for name in arguments if not name.endswith("=")}


def in_present_words(arguments, renamed):
    return [word.replace(name := word.strip("*="), renamed.get(name, name)) for word in arguments]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_argument_and_flag_is_still_offered(release):
    names, flags, things, broken = python_names(), command_flags(), public_things(), []
    for name, before in json.loads(release.read_text("utf-8")).items():
        now = (names | flags).get(name)
        before = in_present_words(before, former_names(things.get(name)))
        if now is None:
            broken.append(f"{name} is gone")
        elif lost := {word.strip("*=") for word in before} - {word.strip("*=") for word in now}:
            broken.append(f"{name} has lost {lost}")
        elif name in names and positional(now)[: len(positional(before))] != positional(before):
            broken.append(f"{name} takes {positional(now)}, not {positional(before)}")
        elif name in names and (added := required(now) - required(before)):
            broken.append(f"{name} now needs {added}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_dataclass_takes_its_arguments_and_gives_them_back(release):
    released = json.loads(release.read_text("utf-8"))
    classes = {name: thing for name, thing in public_things().items() if dataclasses.is_dataclass(thing)}
    assert {"correction.Correction", "location.Blunder", "mechanisms.MechanismSolution"} <= classes.keys()
    for name in classes.keys() & released.keys():
        cls = classes[name]
        if hasattr(cls, "__post_init__"):  # it checks its values, so only its attributes can be tried
            offered = {*dir(cls), *(field.name for field in dataclasses.fields(cls))}
            assert {word.strip("*=") for word in released[name]} <= offered
            continue
        given = [word.strip("*=") for word in released[name]]
        values = {word: object() for word in given if former_names(cls).get(word) not in given}  # one name for each
        internal = {field.name: None for field in dataclasses.fields(cls) if field.name.startswith("_")}
        made = cls(**values, **internal)
        assert {field: getattr(made, field) for field in values} == values, name
        for field in values:
            assert getattr(dataclasses.replace(made, **{field: "new"}), field) == "new", name
