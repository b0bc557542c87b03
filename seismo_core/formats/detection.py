"""Which of ObsPy's formats a file is in, and reading it with errors in the user's words."""

import glob
import warnings
from pathlib import Path
from typing import Any, Literal

from seismo_core.basics import InputError
from seismo_core.files import cause_of

Content = Literal["waveform", "inventory", "event"]
LIMIT_MB = 500
_NEVER = ("PICKLE",)  # merely testing for it would run code from the file


def detect(path: Path, content: Content) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS

    try:
        with path.open("rb") as file:
            size, head = path.stat().st_size, file.read(2000)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {cause_of(error)}.") from None
    if size > LIMIT_MB * 1_000_000:
        raise InputError(f"{path} is larger than the limit of {LIMIT_MB} MB.")
    if not head or (content == "waveform" and head.lstrip().startswith(b"<?xml")):
        return None
    for name, plugin in ENTRY_POINTS[content].items():
        if name not in _NEVER and _is_format(plugin, f"obspy.plugin.{content}.{name}", path):
            return name
    return None


def _is_format(plugin: Any, group: str, path: Path) -> bool:
    from obspy.core.util.misc import buffered_load_entry_point

    with warnings.catch_warnings(action="ignore"):
        try:
            return bool(buffered_load_entry_point(plugin.dist.name, group, "isFormat")(str(path)))
        except Exception:
            return False


def read_with_obspy(path: Path, content: Content) -> tuple[Any, list[str]]:
    """A Stream, Inventory or Catalog, and what ObsPy found odd in the file."""
    import obspy

    name = detect(path, content)
    if name is None:
        what = {"waveform": "a waveform", "inventory": "station metadata", "event": "an event file"}[content]
        raise InputError(f"{path} is not {what} in any format that ObsPy reads, or it is cut short.")
    reader = {"waveform": obspy.read, "inventory": obspy.read_inventory, "event": obspy.read_events}[content]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = reader(glob.escape(str(path.resolve())), format=name)
        except Exception as error:
            raise InputError(f"{path} is a damaged {name} file: {' '.join(str(error).split())[:200]}") from None
    damage = [" ".join(str(one.message).split()) for one in caught or () if "MSEED" in one.category.__name__]
    return result, [f"{path.name}: {text}" for text in damage[:1]]
