"""Which of ObsPy's formats a file is in, and reading it with errors in the user's words."""

import glob
import re
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from seismo_core.basics import InputError, cause_of, is_our_fault
from seismo_core.formats.understanding import understood
from seismo_core.write_guard import note_inputs

Content = Literal["waveform", "inventory", "event"]
LIMIT_MB = 500
_NEVER = ("PICKLE",)  # merely testing for it would run code from the file
_LOSS = re.compile(r"(?i)will be skipped|could not (parse|read)|2-digit year")


def detect(path: Path, content: Content) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS

    note_inputs(path)
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            head = file.read(2000)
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
        test = buffered_load_entry_point(plugin.dist.name, group, "isFormat")
        try:
            return bool(test(str(path)))
        except Exception as error:  # on a file of another format, ObsPy's tests raise errors of every type
            if is_our_fault(error):
                raise
            return False


def read_with_obspy(path: Path, content: Content, name: str = "", text: bytes = b"") -> tuple[Any, list[str]]:
    """A Stream, Inventory or Catalog, and what ObsPy found odd in the file.

    `name` is the format, if it is known. `text` stands in for the file's own bytes.
    """
    import obspy

    if not (name := name or detect(path, content) or ""):
        what = {"waveform": "a waveform", "inventory": "station metadata", "event": "an event file"}[content]
        raise InputError(f"{path} is not {what} in any format that ObsPy reads, or it is cut short.")
    understood(path).format = name
    reader = {"waveform": obspy.read, "inventory": obspy.read_inventory, "event": obspy.read_events}[content]
    with ExitStack() as stack:
        caught = stack.enter_context(warnings.catch_warnings(record=True, action="always"))
        source = path.resolve()
        if text:  # some of the readers take only a file's name
            source = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "file"
            source.write_bytes(text)
        try:
            result = reader(glob.escape(str(source)), format=name)
        except Exception as error:
            if is_our_fault(error) or isinstance(error, MemoryError):
                raise
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise InputError(f"{path} is a damaged {name} file, or a variant that ObsPy cannot read: {cause}") from None
    said = [(type(warning.message).__name__, " ".join(str(warning.message).split())) for warning in caught or ()]
    losses = [text[:200] for kind, text in said if "MSEED" in kind or _LOSS.search(text)]
    return result, [f"{text} (and {len(losses) - 1} more like it)" if losses[1:] else text for text in losses[:1]]
