"""SAC pole-zero files: ground displacement in metres goes in, the waveform's unit comes out."""

from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats.text import parse_number, read_text
from seismo_core.instruments import Response

_MOST_ROOTS = 100


def format_pole_zero(response: Response, notes: dict[str, str]) -> str:
    lines = [f"* {name:<12}: {value}" for name, value in notes.items()]
    for name, roots in (("ZEROS", response.zeros), ("POLES", response.poles)):
        lines += [f"{name} {len(roots)}", *(f" {root.real:+.9e} {root.imag:+.9e}" for root in roots)]
    return "\n".join([*lines, f"CONSTANT {response.constant:.9e}", ""])


def read_pole_zero(path: Path) -> Response:
    """Roots that are counted but not listed lie at the origin, as in SAC.

    ObsPy's reader is not used because it takes a damaged file for a valid response.
    """
    counts: dict[str, int] = {}
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    section, constant = "", None
    for number, line in enumerate(read_text(path, 1).splitlines(), 1):
        words = line.upper().split()
        try:
            if not words or words[0][0] in "*#":
                if "INPUT UNIT" in line.upper() and words[-1] not in ("M", "METER", "METERS", "METRES"):
                    raise InputError("the input unit must be M, displacement in metres.")
            elif len(words) != 2:
                raise InputError("expected ZEROS, POLES or CONSTANT and a number, or a pair of numbers.")
            elif words[0] in counts or (words[0] == "CONSTANT" and constant is not None):
                raise InputError("a second response begins. Keep only the one for this record.")
            elif words[0] == "CONSTANT":
                section, constant = "", parse_number(words[1])
            elif words[0] in roots:
                if not words[1].isdecimal() or int(words[1]) > _MOST_ROOTS:
                    raise InputError(f"the count must be a whole number up to {_MOST_ROOTS}.")
                section, counts[words[0]] = words[0], int(words[1])
            elif not section or len(roots[section]) == counts[section]:
                raise InputError("there are more roots than were announced.")
            else:
                roots[section].append(complex(parse_number(words[0]), parse_number(words[1])))
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not constant:
        raise InputError(f"{path} has no CONSTANT other than zero, so the gain is unknown.")
    if len(roots["POLES"]) < counts.get("POLES", 0) or any(pole.real > 0 for pole in roots["POLES"]):
        raise InputError(f"{path} lacks some of its poles, or has an unstable one (a positive real part).")
    zeros = roots["ZEROS"] + [0j] * (counts.get("ZEROS", 0) - len(roots["ZEROS"]))
    return Response(tuple(zeros), tuple(roots["POLES"]), constant)
