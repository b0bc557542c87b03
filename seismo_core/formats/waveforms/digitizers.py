"""One curve from the files of WebPlotDigitizer and Engauge, which may hold several."""

import json
import re

from seismo_core.basics import InputError
from seismo_core.formats.input_file import InputFile
from seismo_core.words import listed

PROJECT = r'\A\s*\{(?s:.*)"datasetColl"'
_SECTION = re.compile(r"(?im)^(?=x[ \t,;]+([^\d\s,;][^\n,;]*?)[,;]*\r?$)")
"""Engauge writes each curve under a header of x and its name."""


def one_curve(file: InputFile) -> str:
    """The file's text.

    If it holds several curves, only the one named like the component is returned, or else the first.
    """
    text = file.text()
    if re.match(PROJECT, file.head):
        curves = _datasets(text, file)
    elif len(sections := list(_SECTION.finditer(text))) > 1:
        ends = [section.start() for section in sections[1:]] + [len(text)]
        curves = {s[1]: text[s.start() : end] for s, end in zip(sections, ends, strict=True)}
    else:
        return text
    wanted = next((name for name in curves if name.casefold() == file.choices.waveform.channel.casefold()), None)
    if wanted is None and len(curves) > 1:
        question_several(list(curves), file)
    return curves[wanted or next(iter(curves))]


def question_several(names: list[str], file: InputFile) -> None:
    text = f"It holds the curves {listed(names)}. The first is used; for another, give its name as the component."
    file.account.question("several-curves", text)


def _datasets(text: str, file: InputFile) -> dict[str, str]:
    """Each point's `value` is in the units of the axes that the user calibrated."""
    try:
        curves = {
            str(dataset["name"]): "x,y\n" + "".join("{},{}\n".format(*point["value"]) for point in dataset["data"])
            for dataset in json.loads(text)["datasetColl"]
            if dataset["data"]
        }
    except (ValueError, LookupError, TypeError):
        curves = {}
    if not curves:
        raise InputError(f"{file} is a WebPlotDigitizer project with no calibrated points. Export its data as CSV.")
    return curves
