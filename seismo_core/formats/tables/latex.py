"""Tables for LaTeX. They need no package beyond those of its usual UTF-8 input."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_SYMBOLS = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "\\": r"\textbackslash{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "°": r"$^\circ$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "µ": r"$\mu$",
    "−": "$-$",
    "–": "--",
    "²": "$^2$",
    "³": "$^3$",
    "\n": " ",
}
_GREEK_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}
_LIKE_LATIN = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")
"""LaTeX has no names for these Greek letters."""
_NUMBER = re.compile(r"([+-]?\d+(?:\.\d*)?)(?:e([+-]?\d+))?")
_SUBSCRIPT = re.compile(r"(\b[MTh]|\\Omega\$)(0|w|s|g)\b")
"""Matches the symbols in a heading that get a subscript: M0, Mw, Ms, T0, Tg, hg and Ω0."""


def _letter(letter: str) -> str:
    if not unicodedata.name(letter, "").startswith("GREEK"):
        return _SYMBOLS.get(letter, letter)
    plain = unicodedata.normalize("NFD", letter)[0].translate(_LIKE_LATIN)
    name = unicodedata.name(plain).split()[-1].capitalize().replace("Lamda", "Lambda")
    if plain.isascii() or (plain.isupper() and name not in _GREEK_CAPITALS):
        return plain
    return f"$\\{name if plain.isupper() else 'varsigma' if plain == 'ς' else name.lower()}$"


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, float | int) and (number := _NUMBER.fullmatch(text)):
        return f"${number[1]} \\times 10^{{{int(number[2])}}}$" if number[2] else f"${text}$"
    return "".join(map(_letter, text))


def encode_latex(columns: Sequence[str], rows: Iterable[Sequence[object]], caption: str) -> bytes:
    """A `tabular`, with the caption as a comment above it. Users' text is escaped."""
    rows = list(rows)
    are_numbers = [all(isinstance(row[place], float | int | None) for row in rows) for place in range(len(columns))]
    heading, *body = (" & ".join(map(_cell, row)) + r" \\" for row in (columns, *rows))
    heading = _SUBSCRIPT.sub(r"\1$_\\mathrm{\2}$", heading)
    opening = f"\\begin{{tabular}}{{{''.join('r' if is_number else 'l' for is_number in are_numbers)}}}"
    comments = ["% Made by Smoketrace.", f"% {' '.join(caption.split())}"]
    return "\n".join(
        [*comments, opening, r"\hline", heading, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
    ).encode()
