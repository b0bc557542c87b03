import ast
import copy
import json
import logging
import pickle
import re
import warnings

import pytest

from seismo_core import InputError, Notice
from seismo_core.basics import about
from seismo_core.notices import merged, shortened
from smoketrace.cli import run as runs
from support.data import ROOT
from support.reading import codes

CLIPPED = Notice("clipped", "It is clipped.", "serious", "samples")


def test_a_notice_is_its_text_and_keeps_its_fields():
    notice = CLIPPED.about("Z").about("ISK")
    assert notice == "ISK Z: It is clipped." and json.dumps([notice]) == '["ISK Z: It is clipped."]'
    for same in (copy.deepcopy(notice), pickle.loads(pickle.dumps(notice))):
        assert same.as_json() == notice.as_json()
    with pytest.raises(AttributeError):
        notice.code = "other"


def test_the_most_severe_is_first_and_the_same_from_many_records_once():
    noise = Notice("no-noise-window", "There is no noise window.")
    found = merged(
        [Notice("a", "Fine.", "info"), noise, CLIPPED.about("A"), "From a script.", CLIPPED.about("B"), noise]
    )
    assert found == ["A, B: It is clipped.", "There is no noise window.", "From a script.", "Fine."]


def test_many_of_one_code_with_different_figures_are_shortened_for_people_only():
    many = [Notice("gain", f"It is {n} times larger.").about(f"S{n}") for n in range(2, 7)]
    assert shortened(many) == ["S2: It is 2 times larger. It is similar for S3, S4, S5 and 1 more."]
    assert shortened(many[:3]) == many[:3] and merged(many) == many


def test_an_error_keeps_its_code_on_the_way_up():
    with pytest.raises(InputError, match=r"a\.sac: It is clipped") as refusal, about("a.sac"):
        raise InputError(CLIPPED)
    assert (refusal.value.code, refusal.value.notice.setting, refusal.value.notice.severity) == (
        "clipped",
        "samples",
        "error",
    )


def test_no_warning_of_a_library_reaches_the_terminal_raw(capsys):
    def command(run):
        warnings.warn("overflow\n in multiply", RuntimeWarning, stacklevel=1)
        logging.getLogger("tifffile").warning("bad tag %d", 5)
        run.report({}, True)

    runs.reads_files(command)()
    out, err = capsys.readouterr()
    assert err == "Note: A library reports: overflow in multiply\nNote: A library reports: bad tag 5\n"
    assert codes(json.loads(out)["notices"]) == ["library-warning"] * 2


def test_every_code_that_is_routed_is_one_that_is_given():
    given = set()
    for path in [*(ROOT / "seismo_core").rglob("*.py"), *(ROOT / "app").rglob("*.py")]:
        if path.name != "run.py" or path.parent.name != "cli":
            constants = (
                node.value for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Constant)
            )
            given |= {value for value in constants if isinstance(value, str) and re.fullmatch(r"[a-z-]+", value)}
    assert runs._ADVICE.keys() <= given
