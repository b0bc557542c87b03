"""The codes of all notices and errors, found in the source. Run this file to list them with their places."""

import ast
from collections import defaultdict
from typing import get_args

from seismo_core.location.blunders import Kind
from support.data import ROOT

_TAKE_A_CODE_FIRST = {"Notice", "assume", "question", "drop", "warn"}


def _texts(node):
    """Those that an expression may give, if it is a literal or a choice between literals."""
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    if isinstance(node, ast.BoolOp):
        return [text for value in node.values for text in _texts(value)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value else []


def notice_codes():
    """By code, the files and lines that give it."""
    places = defaultdict(list, {f"blunder-{kind}": ["seismo_core/location/blunders.py"] for kind in get_args(Kind)})
    for path in [*(ROOT / "seismo_core").rglob("*.py"), *(ROOT / "app").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            given = []
            if isinstance(node, ast.Call):
                name = getattr(node.func, "id", getattr(node.func, "attr", "")).lstrip("_")
                if name in _TAKE_A_CODE_FIRST and len(node.args) > 1:
                    given = node.args[:1]
                elif name.endswith(("Error", "changed")) or name in ("Notice", "UnnamedColumn"):
                    given = [keyword.value for keyword in node.keywords if keyword.arg == "code"]
                elif name == "partial" and ast.unparse(node.args[0]).endswith(".assume"):
                    given = node.args[1:2]
            elif isinstance(node, ast.ClassDef):
                given = [
                    line.value
                    for line in node.body
                    if isinstance(line, ast.Assign | ast.AnnAssign)
                    and ast.unparse(line).startswith(("code =", "code: str ="))
                ]
            for text in (text for value in given for text in _texts(value) if " " not in text):
                places[text].append(f"{path.relative_to(ROOT).as_posix()}:{node.lineno}")
    return dict(sorted(places.items()))


if __name__ == "__main__":
    for code, places in notice_codes().items():
        print(code, *places)  # noqa: T201
