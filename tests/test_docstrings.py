"""Every public function and class has a whole numpydoc docstring, and the examples in them run."""

import doctest
import inspect
import runpy
import shutil

import docstring_parser
import pytest
from pydantic import BaseModel

from seismo_core.parameters import declared
from support.data import ROOT
from support.surface import arguments, public_members, public_things

THINGS = {path: thing for path, thing in public_things().items() if callable(thing)}
MEMBERS = {path: public_members().get(path.partition(".")[2], []) for path in THINGS}
FUNCTIONS = {path: thing for path, thing in THINGS.items() if not inspect.isclass(thing)} | {
    f"{path}.{name}": method
    for path, thing in THINGS.items()
    for name in MEMBERS[path]
    if inspect.isroutine(method := getattr(thing, name, None))
}
CLASSES = {path: thing for path, thing in THINGS.items() if inspect.isclass(thing)}
MAIN_JOB = (
    "scan.open_scan",
    "tracing.Tracer.trace",
    "correction.correct",
    "formats.export_waveform",
    "instruments.remove_response",
    "spectra.displacement_spectrum",
    "spectra.measure_source",
    "study.size_event",
    "study.invert_event",
)


def parsed(thing):
    doc = docstring_parser.parse(inspect.cleandoc(thing.__doc__ or ""), docstring_parser.DocstringStyle.NUMPYDOC)
    assert (doc.short_description or "").endswith("."), "it must begin with one whole sentence on one line"
    assert all(each.description for each in (*doc.params, *doc.many_returns, *doc.raises))
    return doc, [name.strip() for each in doc.params for name in each.arg_name.split(",")]


@pytest.mark.parametrize("path", FUNCTIONS)
def test_a_function_documents_its_arguments_and_its_result(path):
    function = FUNCTIONS[path]
    doc, names = parsed(function)
    assert names == [word.strip("*=") for word in arguments(function) if word != "self"]
    assert bool(doc.many_returns) == (inspect.signature(function).return_annotation not in (None, "None"))
    assert doc.raises or "raise InputError" not in inspect.getsource(function)
    assert doc.examples or path not in MAIN_JOB


@pytest.mark.parametrize("path", CLASSES)
def test_a_class_documents_its_fields(path):
    """A declared setting has its meaning in its declaration."""
    cls = CLASSES[path]
    _, names = parsed(cls)
    fields = {word.strip("*=") for word in arguments(cls)}
    if issubclass(cls, BaseModel):
        fields = set(cls.model_fields)
        names += [name for name, field in cls.model_fields.items() if declared(field)]
    assert fields | {name for name in MEMBERS[path] if f"{path}.{name}" not in FUNCTIONS} <= set(names)
    assert all(name in fields or hasattr(cls, name) or name in MEMBERS[path] for name in names)


@pytest.mark.parametrize(
    "path", [path for path, thing in (FUNCTIONS | CLASSES).items() if ">>>" in (thing.__doc__ or "")]
)
def test_an_example_runs_beside_the_demos_sheet(path, demo, tmp_path, monkeypatch):
    shutil.copy(demo.study.sheets["sheet-1"].path, tmp_path)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc((FUNCTIONS | CLASSES)[path]), {}, path, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example).failed


def test_the_pages_that_are_made_from_the_source_are_up_to_date():
    assert set(MAIN_JOB) <= FUNCTIONS.keys()
    for name, page in runpy.run_path(str(ROOT / "docs/reference.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text("utf-8") == page(), "run: python docs/reference.py"


def test_the_example_script_goes_from_a_scan_to_mw_and_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "docs/scan_to_mw.py"))
    assert capsys.readouterr().out.startswith("Mw 5.6") and (tmp_path / "spectrum.pdf").read_bytes().startswith(b"%PDF")
